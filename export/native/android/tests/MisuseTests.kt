package hiq.tests

import hiq.Frame
import hiq.HiqException
import hiq.HiqException.Kind
import hiq.Reader
import java.io.File
import java.io.IOException
import java.nio.ByteBuffer
import java.util.concurrent.Callable
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit
import kotlin.test.assertContains
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertFailsWith
import kotlin.test.assertTrue

class MisuseTests(private val reader: Reader) {
    fun `a short stride is refused, and the reader goes on`() {
        assertRefused(Kind.BAD_FRAME, "row stride of 63") { reader.scan(gray(direct(64 * 64), rowStride = 63)) }
        assertContentEquals(payloadOf("dense"), reader.scan(frameOf("dense")).codes.single().payload)
    }

    fun `a buffer counts only from its position to its limit`() {
        assertRefused(Kind.BAD_FRAME, "has 4095 bytes") { reader.decode(gray(direct(4095))) }
        assertRefused(Kind.BAD_FRAME, "has 4095 bytes") { reader.decode(gray(direct(4096).position(1))) }
        assertRefused(Kind.BAD_FRAME, "has 4095 bytes") { reader.decode(gray(direct(4096).limit(4095))) }
    }

    fun `a bad chroma plane is named`() {
        val luma = Frame.Plane(direct(64 * 64), 64)
        val whole = Frame.Plane(direct(64 * 32 - 1), 64, 2)
        val short = Frame.Plane(direct(64 * 32 - 2), 64, 2)
        val sparse = Frame.Plane(direct(96 * 32), 96, 3)
        assertRefused(Kind.BAD_FRAME, "V plane has 2046") { reader.decode(Frame.yuv420(64, 64, luma, whole, short)) }
        assertRefused(Kind.BAD_FRAME, "U plane has a pixel") { reader.scan(Frame.yuv420(64, 64, luma, sparse, whole)) }
    }

    fun `a buffer that is not direct is refused`() {
        assertRefused(Kind.BAD_FRAME, "not direct") { gray(ByteBuffer.allocate(64 * 64)) }
    }

    fun `an impossible size is refused`() {
        assertRefused(Kind.BAD_FRAME, "no pixels") { reader.decode(gray(direct(1), side = -1)) }
        assertRefused(Kind.BAD_FRAME, "megapixels") { reader.decode(gray(direct(1), side = Int.MAX_VALUE)) }
    }

    fun `a wrong graph is refused by name`() {
        fun readerWith(file: ByteArray) = Reader { if (it == "classifier-3.ort") file else graph(it) }

        fun either(name: String) = graph("$name.onnx") ?: graph("$name.ort")!!

        assertRefused(Kind.BAD_GRAPH, "classifier-3: it is for 2-layer") { readerWith(either("classifier-2")) }
        assertRefused(Kind.BAD_GRAPH, "not a HiQ classifier") { readerWith(either("feedback-3")) }
        assertRefused(Kind.BAD_GRAPH, "classifier-3: ") { readerWith("no graph".encodeToByteArray()) }
        assertRefused(Kind.BAD_GRAPH, "classifier-3: ") { readerWith(ByteArray(0)) }
    }

    fun `a missing graph is named`() {
        assertRefused(Kind.BAD_GRAPH, "classifier-1.onnx") { Reader(File(GRAPHS, "absent")) }
        assertRefused(Kind.BAD_GRAPH, "feedback-4.onnx") { Reader { if ("feedback-4" in it) null else graph(it) } }
    }

    fun `an error in fetching a graph reaches the caller`() {
        assertFailsWith<IOException> { Reader { throw IOException() } }
    }

    fun `a closed reader refuses every call but close`() {
        val frame = frameOf("unicode")
        reader.close()
        reader.close()
        assertFailsWith<IllegalStateException> { reader.decode(frame) }
        assertFailsWith<IllegalStateException> { reader.scan(frame) }
        assertFailsWith<IllegalStateException> { reader.join(emptyList()) }
        assertFailsWith<IllegalStateException> { reader.reset() }
    }

    fun `threads may share a reader, and close it under each other`() {
        // Legacy text makes the core call back into Java, on whichever thread is reading.
        val frame = frameOf("big5")
        val underWay = CountDownLatch(40)
        val scanUntilClosed = Callable {
            assertFailsWith<IllegalStateException> {
                while (true) {
                    assertEquals("彩色條碼", reader.scan(frame).codes.single().text)
                    reader.reset()
                    underWay.countDown()
                }
            }
        }
        val threads = Executors.newCachedThreadPool()
        val outcomes = List(4) { threads.submit(scanUntilClosed) }
        threads.shutdown()
        assertTrue(underWay.await(1, TimeUnit.MINUTES))
        reader.close()
        outcomes.forEach { assertEquals("the reader is closed", it.get(1, TimeUnit.MINUTES).message) }
    }

    private fun direct(size: Int) = ByteBuffer.allocateDirect(size)

    private fun gray(pixels: ByteBuffer, side: Int = 64, rowStride: Int = side) =
        Frame.packed(side, side, Frame.Format.GRAY, pixels, rowStride)

    private fun graph(name: String) = File(GRAPHS, name).takeIf { it.exists() }?.readBytes()

    private fun assertRefused(kind: Kind, words: String, call: () -> Any) {
        val error = assertFailsWith<HiqException> { call() }
        assertEquals(kind, error.kind)
        assertContains(error.message.orEmpty(), words)
    }
}
