import CoreVideo
import Foundation
import HiQCore

/// Calls `body` with a view of the pixels, which stay locked until it returns.
func withFrame<T>(of pixels: CVPixelBuffer, _ body: (UnsafePointer<hiq_frame>) throws -> T) throws -> T {
    guard CVPixelBufferLockBaseAddress(pixels, .readOnly) == kCVReturnSuccess else {
        throw HiQError(kind: .badFrame, message: "the pixel buffer cannot be locked")
    }
    defer { CVPixelBufferUnlockBaseAddress(pixels, .readOnly) }

    var frame = hiq_frame()
    switch CVPixelBufferGetPixelFormatType(pixels) {
    case kCVPixelFormatType_420YpCbCr8BiPlanarFullRange:
        frame = biplanarFrame(of: pixels, range: HIQ_FULL_RANGE)
    case kCVPixelFormatType_420YpCbCr8BiPlanarVideoRange:
        frame = biplanarFrame(of: pixels, range: HIQ_VIDEO_RANGE)
    case kCVPixelFormatType_32BGRA:
        let rowStride = CVPixelBufferGetBytesPerRow(pixels)
        frame.format = Int32(HIQ_BGRA.rawValue)
        frame.planes.0 = hiq_plane(
            data: CVPixelBufferGetBaseAddress(pixels)?.assumingMemoryBound(to: UInt8.self),
            size: rowStride * CVPixelBufferGetHeight(pixels),
            row_stride: Int32(clamping: rowStride),
            pixel_stride: 4)
    default:
        throw HiQError(kind: .badFrame, message: "the pixel format is not 420f, 420v or BGRA")
    }
    frame.width = Int32(clamping: CVPixelBufferGetWidth(pixels))
    frame.height = Int32(clamping: CVPixelBufferGetHeight(pixels))
    return try body(&frame)
}

private func biplanarFrame(of pixels: CVPixelBuffer, range: hiq_yuv_range) -> hiq_frame {
    func plane(_ index: Int, offset: Int, pixelStride: Int32) -> hiq_plane {
        let start = CVPixelBufferGetBaseAddressOfPlane(pixels, index)
        let rowStride = CVPixelBufferGetBytesPerRowOfPlane(pixels, index)
        return hiq_plane(
            data: start?.advanced(by: offset).assumingMemoryBound(to: UInt8.self),
            size: max(rowStride * CVPixelBufferGetHeightOfPlane(pixels, index) - offset, 0),
            row_stride: Int32(clamping: rowStride),
            pixel_stride: pixelStride)
    }

    func has(_ key: CFString, _ value: CFString) -> Bool {
        guard let attachment = CVBufferCopyAttachment(pixels, key, nil) else { return false }
        return CFEqual(attachment, value)
    }

    // The core knows two matrices and three sitings. Any other is taken for JPEG's.
    let isBt709 = has(kCVImageBufferYCbCrMatrixKey, kCVImageBufferYCbCrMatrix_ITU_R_709_2)
    var siting = HIQ_CHROMA_CENTER
    if has(kCVImageBufferChromaLocationTopFieldKey, kCVImageBufferChromaLocation_Left) {
        siting = HIQ_CHROMA_LEFT
    } else if has(kCVImageBufferChromaLocationTopFieldKey, kCVImageBufferChromaLocation_TopLeft) {
        siting = HIQ_CHROMA_TOP_LEFT
    }

    var frame = hiq_frame()
    frame.format = Int32(HIQ_YUV_420.rawValue)
    frame.planes.0 = plane(0, offset: 0, pixelStride: 1)
    frame.planes.1 = plane(1, offset: 0, pixelStride: 2)
    frame.planes.2 = plane(1, offset: 1, pixelStride: 2)
    frame.range = Int32(range.rawValue)
    frame.matrix = Int32((isBt709 ? HIQ_BT_709 : HIQ_BT_601).rawValue)
    frame.siting = Int32(siting.rawValue)
    return frame
}
