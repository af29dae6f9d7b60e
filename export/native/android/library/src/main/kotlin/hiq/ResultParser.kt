package hiq

import java.nio.ByteBuffer
import java.nio.ByteOrder

/** Reads what records.hpp writes. Kotlin evaluates arguments as they are written, so their order is the format. */
internal class ResultParser(private val record: ByteArray) {
    private val input = ByteBuffer.wrap(record).order(ByteOrder.nativeOrder())

    fun result() = ReadResult(
        codes = List(int()) { code() },
        parts = List(int()) { ResultParser(bytes()).part() },
        failure = if (flag()) failure() else null,
        cutShort = flag(),
        progress = progress().takeIf { it.frames > 0 },
    )

    private fun code() = Code(
        payload = bytes(),
        text = if (flag()) text() else null,
        version = int(),
        layers = int(),
        rate = int().takeIf { it > 0 }?.div(100.0),
        doubtful = flag(),
        corners = corners(),
    )

    private fun part() = Part(number = int(), total = int(), symbol = code(), record = record)

    private fun failure() = Failure(
        stage = text(),
        cause = text(),
        reason = text(),
        advice = text(),
        corners = if (flag()) corners() else null,
    )

    private fun progress() = ScanProgress(frames = int(), blocks = List(int()) { List(int()) { flag() } })

    private fun corners() = List(4) { Point(input.getFloat(), input.getFloat()) }

    private fun text() = bytes().decodeToString()

    private fun bytes() = ByteArray(int()).also { input.get(it) }

    private fun flag() = input.get().toInt() != 0

    private fun int() = input.getInt()
}
