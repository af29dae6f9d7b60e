package hiq.tests

import hiq.Frame
import hiq.Reader
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertFalse
import kotlin.test.assertNotNull
import kotlin.test.assertNull
import kotlin.test.assertTrue

class FrameTests(private val reader: Reader) {
    fun `a dense symbol reads from strided YUV planes in every range and matrix`() {
        val picture = Picture.named("dense")
        for (range in Frame.Range.entries) {
            for (matrix in Frame.Matrix.entries) {
                val code = reader.decode(picture.nv21(range, matrix)).codes.single()
                assertContentEquals(payloadOf("dense"), code.payload, "$range, $matrix")
                assertEquals(3, code.layers)
                assertEquals(0.7, code.rate)
            }
        }
    }

    fun `a YUV frame may have odd sides`() {
        val picture = Picture.named("dense").run { cropped(width - 1, height - 5) }
        assertContentEquals(payloadOf("dense"), reader.decode(picture.nv21()).codes.single().payload)
    }

    fun `every packed format reads`() {
        for (format in Frame.Format.entries) {
            val name = if (format == Frame.Format.GRAY) "unicode" else "standard"
            val code = reader.decode(Picture.named(name).packed(format)).codes.single()
            assertContentEquals(payloadOf(name), code.payload, "$format")
        }
    }

    fun `a code tells its symbol and its corners`() {
        val picture = Picture.named("standard")
        val result = reader.decode(picture.nv21())
        val code = result.codes.single()
        assertEquals(12 to 3, code.version to code.layers)
        assertNull(code.rate)
        assertNull(code.text)
        assertFalse(code.doubtful)
        // The margin is four modules of six pixels.
        val near = 23.5f
        val far = picture.width - 24.5f
        for ((corner, expected) in code.corners.zip(listOf(near to near, far to near, far to far, near to far))) {
            assertEquals(expected.first, corner.x, 1f)
            assertEquals(expected.second, corner.y, 1f)
        }
        assertNull(result.failure)
        assertNull(result.progress)
        assertFalse(result.cutShort)
    }

    fun `an empty frame gives a failure with its cause`() {
        val result = reader.decode(Picture(320, 240) { _, _, _ -> 200 }.nv21())
        val failure = assertNotNull(result.failure)
        assertTrue(result.codes.isEmpty())
        assertEquals("finders" to "absent", failure.stage to failure.cause)
        assertTrue(failure.reason.isNotEmpty() && failure.advice.isNotEmpty())
        assertNull(failure.corners)
    }
}
