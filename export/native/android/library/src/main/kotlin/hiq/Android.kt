// The only file of the library that needs the Android SDK. The desktop tests leave it out.

package hiq

import android.content.res.AssetManager
import android.graphics.ImageFormat
import android.graphics.PixelFormat
import android.hardware.DataSpace
import android.media.Image
import android.os.Build
import java.io.FileNotFoundException
import java.nio.charset.Charset

/** A reader with the graphs in a NAME.graphs folder among the app's assets. */
fun Reader(assets: AssetManager, folder: String, encoding: Charset? = null): Reader = Reader(encoding) { name ->
    try {
        assets.open("$folder/$name").use { it.readBytes() }
    } catch (_: FileNotFoundException) {
        null
    }
}

/** [Reader.decode] for an image in YUV_420_888 or RGBA_8888, which must stay open during the call. */
fun Reader.decode(image: Image): ReadResult = decode(frameOf(image))

/** [Reader.scan] for an image in YUV_420_888 or RGBA_8888, which must stay open during the call. */
fun Reader.scan(image: Image): ReadResult = scan(frameOf(image))

// It is private, so that no frame outlives the memory of its image.
private fun frameOf(image: Image): Frame = when (image.format) {
    ImageFormat.YUV_420_888 -> {
        val (y, u, v) = image.planes.map { Frame.Plane(it.buffer, it.rowStride, it.pixelStride) }
        val (range, matrix) = codingOf(image)
        Frame.yuv420(image.width, image.height, y, u, v, range, matrix)
    }

    PixelFormat.RGBA_8888 -> {
        val plane = image.planes[0]
        Frame.packed(image.width, image.height, Frame.Format.RGBA, plane.buffer, plane.rowStride)
    }

    else -> throw HiqException(
        HiqException.Kind.BAD_FRAME,
        "the image has format ${image.format}, not YUV_420_888 or RGBA_8888",
    )
}

/** Cameras give JPEG's coding, unless the image names another. It can do so from Android 13 on. */
private fun codingOf(image: Image): Pair<Frame.Range, Frame.Matrix> {
    if (Build.VERSION.SDK_INT < Build.VERSION_CODES.TIRAMISU) return Frame.Range.FULL to Frame.Matrix.BT_601
    val isVideoRange = DataSpace.getRange(image.dataSpace) == DataSpace.RANGE_LIMITED
    val isBt709 = DataSpace.getStandard(image.dataSpace) == DataSpace.STANDARD_BT709
    return Pair(
        if (isVideoRange) Frame.Range.VIDEO else Frame.Range.FULL,
        if (isBt709) Frame.Matrix.BT_709 else Frame.Matrix.BT_601,
    )
}
