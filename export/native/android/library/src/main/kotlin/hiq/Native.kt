package hiq

import java.nio.ByteBuffer
import java.nio.charset.CharacterCodingException
import java.nio.charset.Charset

/** The functions of hiq_jni.cpp, and the two that it calls back. */
internal object Native {
    init {
        System.loadLibrary("hiq_jni")
    }

    @JvmStatic external fun create(encoding: ByteArray): Long

    @JvmStatic external fun load(handle: Long, kind: Int, layers: Int, file: ByteArray)

    @JvmStatic external fun decode(handle: Long, layout: IntArray, buffers: Array<ByteBuffer>): ByteArray

    @JvmStatic external fun scan(handle: Long, layout: IntArray, buffers: Array<ByteBuffer>): ByteArray

    @JvmStatic external fun join(handle: Long, records: ByteArray): ByteArray

    @JvmStatic external fun reset(handle: Long)

    @JvmStatic external fun destroy(handle: Long)

    /** Throws the exception for a `hiq_status` other than `HIQ_OK`. */
    @JvmStatic
    fun fail(status: Int, message: ByteArray): Unit =
        throw HiqException(HiqException.Kind.entries[status - 1], message.decodeToString())

    /** The text as UTF-8, or null if the bytes are not in that encoding or the platform lacks it. */
    @JvmStatic
    fun toUtf8(encoding: ByteArray, text: ByteArray): ByteArray? {
        val name = encoding.decodeToString()
        if (!Charset.isSupported(name)) return null
        // Unlike String(bytes, charset), a decoder reports bad bytes rather than replacing them.
        val decoder = Charset.forName(name).newDecoder()
        return try {
            decoder.decode(ByteBuffer.wrap(text)).toString().encodeToByteArray()
        } catch (_: CharacterCodingException) {
            null
        }
    }
}
