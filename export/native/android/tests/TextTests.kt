package hiq.tests

import hiq.Reader
import java.nio.charset.Charset
import kotlin.test.assertContentEquals
import kotlin.test.assertEquals
import kotlin.test.assertNull

class TextTests(private val reader: Reader) {
    fun `text keeps the zeros and emoji that modified UTF-8 would spoil`() {
        assertEquals("a\u0000b é 😀", reader.textIn("unicode"))
    }

    fun `legacy encodings that a code names are decoded`() {
        assertEquals("こんにちは①", reader.textIn("cp932"))
        assertEquals("彩色條碼", reader.textIn("big5"))
        assertEquals("彩色二维码😀", reader.textIn("gb18030"))
        assertEquals("안녕하세요", reader.textIn("euc_kr"))
    }

    fun `Shift JIS is guessed`() {
        assertEquals("こんにちは、世界", reader.textIn("unnamed-cp932"))
    }

    fun `bytes that break their encoding give a payload without text`() {
        assertNull(reader.textIn("broken-big5"))
    }

    fun `an encoding replaces the guess, but not one that is named`() {
        Reader(GRAPHS, Charset.forName("KOI8-R")).use {
            assertEquals("привет", it.textIn("unnamed-koi8"))
            assertEquals("彩色條碼", it.textIn("big5"))
        }
    }

    private fun Reader.textIn(name: String): String? {
        val code = decode(frameOf(name)).codes.single()
        assertContentEquals(payloadOf(name), code.payload)
        return code.text
    }
}
