package hiq.tests

import hiq.Frame
import java.io.File
import java.nio.ByteBuffer
import kotlin.math.roundToInt

val GRAPHS = File(System.getProperty("graphs"))
private val IMAGES = File(System.getProperty("images"))

fun payloadOf(name: String) = File(IMAGES, "$name.bin").readBytes()

fun frameOf(name: String) = Picture.named(name).packed(Frame.Format.RGB)

fun partFrames(kind: String) = (1..IMAGES.list()!!.count { it.matches(Regex("$kind-part-.*ppm")) })
    .map { frameOf("$kind-part-$it") }

/** An RGB image that can be laid out in memory as cameras do it. */
class Picture(val width: Int, val height: Int, private val sample: (x: Int, y: Int, channel: Int) -> Int) {
    fun cropped(width: Int, height: Int) = Picture(width, height, sample)

    /** The picture with a white patch, whose sides are given as shares of the picture's. */
    fun covered(across: ClosedRange<Double>, down: ClosedRange<Double>) = Picture(width, height) { x, y, channel ->
        if (x.toDouble() / width in across && y.toDouble() / height in down) 255 else sample(x, y, channel)
    }

    fun packed(format: Frame.Format): Frame {
        val channels = if (format == Frame.Format.GRAY) listOf(1) else format.name.map { "RGBA".indexOf(it) }
        val stride = width * channels.size + PADDING
        val pixels = rows(width * channels.size, height, stride) { at, y ->
            val channel = channels[at % channels.size]
            if (channel == ALPHA) 0 else sample(at / channels.size, y, channel)
        }
        return Frame.packed(width, height, format, pixels, stride)
    }

    /** NV21 as Android gives it: V and U overlap in one buffer, and each ends with its own last sample. */
    fun nv21(range: Frame.Range = Frame.Range.FULL, matrix: Frame.Matrix = Frame.Matrix.BT_601): Frame {
        val (red, blue) = if (matrix == Frame.Matrix.BT_709) 0.2126 to 0.0722 else 0.299 to 0.114
        val (black, lumaSpan, chromaSpan) = when (range) {
            Frame.Range.FULL -> Triple(0, 255, 255)
            Frame.Range.VIDEO -> Triple(16, 219, 224)
        }

        fun luma(x: Int, y: Int) = red * sample(x, y, 0) + (1 - red - blue) * sample(x, y, 1) + blue * sample(x, y, 2)

        fun chroma(column: Int, row: Int, channel: Int, share: Double) = List(4) {
            val x = minOf(2 * column + it % 2, width - 1)
            val y = minOf(2 * row + it / 2, height - 1)
            (sample(x, y, channel) - luma(x, y)) / (2 * (1 - share))
        }.average()

        val stride = width + PADDING
        val lumas = rows(width, height, stride) { x, y -> (black + luma(x, y) * lumaSpan / 255).roundToInt() }
        val pairs = rows((width + 1) / 2 * 2, (height + 1) / 2, stride) { at, row ->
            val value = if (at % 2 == 0) chroma(at / 2, row, 0, red) else chroma(at / 2, row, 2, blue)
            (128 + value * chromaSpan / 255).roundToInt().coerceAtMost(255)
        }
        val v = Frame.Plane(pairs.duplicate().limit(pairs.limit() - 1), stride, 2)
        val u = Frame.Plane(pairs.duplicate().position(pairs.position() + 1), stride, 2)
        return Frame.yuv420(width, height, Frame.Plane(lumas.asReadOnlyBuffer(), stride), u, v, range, matrix)
    }

    /** A direct buffer whose position is far from its start, and whose last row has no padding. */
    private fun rows(rowBytes: Int, count: Int, stride: Int, byteAt: (at: Int, row: Int) -> Int): ByteBuffer {
        val start = 40 * stride + stride / 2
        val buffer = ByteBuffer.allocateDirect(start + (count - 1) * stride + rowBytes)
        for (row in 0..<count) {
            for (at in 0..<rowBytes) buffer.put(start + row * stride + at, byteAt(at, row).toByte())
        }
        return buffer.position(start)
    }

    companion object {
        private const val PADDING = 37
        private const val ALPHA = 3

        /** One of the files that images.py writes. */
        fun named(name: String): Picture {
            val file = File(IMAGES, "$name.ppm").readBytes()
            val (width, height) = file.decodeToString(0, 20).lines()[1].split(" ").map { it.toInt() }
            val start = file.size - 3 * width * height
            return Picture(width, height) { x, y, channel ->
                file[start + 3 * (y * width + x) + channel].toUByte().toInt()
            }
        }
    }
}
