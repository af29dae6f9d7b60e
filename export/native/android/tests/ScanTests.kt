package hiq.tests

import hiq.Reader
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertNotNull
import kotlin.test.assertTrue

class ScanTests(private val reader: Reader) {
    private val leftCovered = Picture.named("standard").covered(0.2..0.45, 0.25..0.75).nv21()
    private val rightCovered = Picture.named("standard").covered(0.55..0.8, 0.25..0.75).nv21()

    fun `frames that each fail add up to a code`() {
        assertTrue(reader.decode(rightCovered).codes.isEmpty())
        val first = reader.scan(leftCovered)
        val begun = assertNotNull(first.progress)
        assertEquals(1, begun.frames)
        assertTrue(begun.blocksRead < begun.blocksTotal)
        assertEquals(4, first.failure?.corners?.size)

        val second = reader.scan(rightCovered)
        val ended = assertNotNull(second.progress)
        assertContentEquals(payloadOf("standard"), second.codes.single().payload)
        assertEquals(2, ended.frames)
        // Version 12 has four blocks a layer at level L.
        assertEquals(List(3) { List(4) { true } }, ended.blocks)
        assertEquals(12 to 12, ended.blocksRead to ended.blocksTotal)
    }

    fun `reset forgets the frames`() {
        reader.scan(leftCovered)
        reader.reset()
        val result = reader.scan(rightCovered)
        assertTrue(result.codes.isEmpty())
        assertEquals(1, result.progress?.frames)
    }

    fun `a scan keeps parts until the last`() {
        val results = partFrames("dense").map(reader::scan)
        assertEquals((1..<results.size).toList() + 0, results.map { it.parts.size })
        assertEquals("parts", results.first().failure?.cause)
        assertContentEquals(payloadOf("dense-part-1"), results.last().codes.single().payload)
    }

    fun `parts join in any order, and outlive their reader`() {
        for (kind in listOf("standard", "dense")) {
            val parts = Reader(GRAPHS).use { other -> partFrames(kind).map { other.decode(it).parts.single() } }
            assertTrue(parts.size > 1)
            assertEquals((1..parts.size).map { it to parts.size }, parts.map { it.number to it.total })

            val unfinished = reader.join(parts.drop(1).asReversed())
            assertTrue(unfinished.codes.isEmpty())
            assertEquals("parts", unfinished.failure?.cause)

            val code = reader.join(unfinished.parts + parts.first()).codes.single()
            assertContentEquals(payloadOf("$kind-part-1"), code.payload)
            assertEquals(payloadOf("$kind-part-1").decodeToString(), code.text)
        }
    }

    fun `no parts join to nothing`() {
        val result = reader.join(emptyList())
        assertTrue(result.codes.isEmpty() && result.parts.isEmpty())
    }
}
