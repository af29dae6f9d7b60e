package hiq

import java.nio.ByteBuffer

/** A view of pixels in direct buffers. Nothing is copied, so keep them as they are until the frame has been read. */
class Frame private constructor(fields: IntArray, planes: List<Plane>) {
    internal val layout = fields + planes.flatMap { listOf(it.rowStride, it.pixelStride) }
    internal val buffers = planes.map { it.bytes }.toTypedArray()

    /**
     * The bytes from a direct buffer's position to its limit, as these are now.
     *
     * Sample (x, y) is at `y * rowStride + x * pixelStride`. The pixel stride is 1, or 2 where U and V are
     * interleaved. The last row needs no padding.
     */
    class Plane(buffer: ByteBuffer, internal val rowStride: Int, internal val pixelStride: Int = 1) {
        // JNI sees only a buffer's start and capacity. A slice makes those of its position and limit.
        internal val bytes: ByteBuffer = buffer.slice()

        init {
            if (!buffer.isDirect) {
                throw HiqException(HiqException.Kind.BAD_FRAME, "the buffer is not direct: use allocateDirect")
            }
        }
    }

    /** The bytes of one pixel. Alpha is ignored, and only one-layer codes can be read in gray. */
    enum class Format(internal val value: Int) { RGBA(1), BGRA(2), RGB(3), GRAY(4) }

    enum class Range(internal val value: Int) { FULL(0), VIDEO(1) }

    enum class Matrix(internal val value: Int) { BT_601(0), BT_709(1) }

    /** Where a U or V sample lies among its two by two pixels: at the center in JPEG, and left in most video. */
    enum class Siting(internal val value: Int) { CENTER(0), LEFT(1), TOP_LEFT(2) }

    companion object {
        private const val YUV_420 = 0

        /** A 4:2:0 frame: I420, NV12, NV21 or YUV_420_888. [u] and [v] are half the size, rounded up. */
        @JvmStatic
        @JvmOverloads
        fun yuv420(
            width: Int,
            height: Int,
            y: Plane,
            u: Plane,
            v: Plane,
            range: Range = Range.FULL,
            matrix: Matrix = Matrix.BT_601,
            siting: Siting = Siting.CENTER,
        ): Frame = Frame(intArrayOf(YUV_420, width, height, range.value, matrix.value, siting.value), listOf(y, u, v))

        /** A frame in one direct buffer, from its position to its limit. [rowStride] is in bytes. */
        @JvmStatic
        fun packed(width: Int, height: Int, format: Format, pixels: ByteBuffer, rowStride: Int): Frame =
            Frame(intArrayOf(format.value, width, height, 0, 0, 0), listOf(Plane(pixels, rowStride)))
    }
}
