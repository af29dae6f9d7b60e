import CoreVideo
import Foundation
import HiQCore
import HiQOnnxRuntime

/// Reads HiQ and ordinary QR codes from photos and camera frames.
///
/// Calls block, so keep them off the main thread. Any thread may make them, and they take turns.
/// A bad frame or graph throws a ``HiQError``, and leaves the reader usable.
public final class Reader: @unchecked Sendable {
    private let lock = NSLock()
    private let graphs: OpaquePointer?
    private let reader: OpaquePointer?

    /// - Parameters:
    ///   - folder: The NAME.graphs folder that `hiq export` writes.
    ///   - encoding: An IANA name, such as "koi8-r", to replace the guess for text that names no encoding.
    public init(graphs folder: URL, encoding: String? = nil) throws {
        var graphs: OpaquePointer?
        var reader: OpaquePointer?
        do {
            if let encoding, stringEncoding(named: encoding) == nil {
                throw HiQError(kind: .badArgument, message: "unknown encoding \(encoding)")
            }
            try check { hiq_onnxruntime_create(&graphs, $0) }
            try check { hiq_onnxruntime_load_folder(graphs, folder.path, $0) }
            try (encoding ?? "").withCString { name in
                var host = hiq_host()
                host.run_graph = hiq_onnxruntime_run
                host.graph_context = UnsafeMutableRawPointer(graphs)
                host.decode_text = decodeText
                host.encoding = encoding == nil ? nil : name
                try check { hiq_reader_create(&host, &reader, $0) }
            }
        } catch {
            hiq_onnxruntime_free(graphs)
            throw error
        }
        self.graphs = graphs
        self.reader = reader
    }

    deinit {
        hiq_reader_free(reader)
        hiq_onnxruntime_free(graphs)
    }

    /// Reads every code in a photo, and joins its parts. It leaves a scan under way as it is.
    ///
    /// The pixels are 8-bit biplanar 4:2:0, in video or full range, or BGRA. They are not copied.
    public func decode(_ pixels: CVPixelBuffer) throws -> ReadResult {
        try withFrame(of: pixels) { frame in try result { hiq_decode(reader, frame, $0, $1) } }
    }

    /// Adds one frame of a video to those before it. Call it until the result holds a code.
    ///
    /// The camera may move to another code at any time: two symbols never mix. The parts of a
    /// payload are kept until the last has been seen.
    public func scan(_ pixels: CVPixelBuffer) throws -> ReadResult {
        try withFrame(of: pixels) { frame in try result { hiq_scan(reader, frame, $0, $1) } }
    }

    /// Forgets the frames and the parts of a scan.
    public func reset() {
        lock.lock()
        defer { lock.unlock() }
        hiq_reset(reader)
    }

    /// Joins the parts of several results. Those that make no payload come back as `parts`.
    public func join(_ parts: [Part]) throws -> ReadResult {
        let views = parts.map { $0.view }
        return try withExtendedLifetime(parts) {
            try result { hiq_join(reader, views, views.count, $0, $1) }
        }
    }

    private typealias ResultPointer = UnsafeMutablePointer<hiq_result>

    private func result(
        of call: (UnsafeMutablePointer<ResultPointer?>, UnsafeMutablePointer<hiq_error>) -> hiq_status
    ) throws -> ReadResult {
        lock.lock()
        defer { lock.unlock() }
        var found: ResultPointer?
        try check { call(&found, $0) }
        return ReadResult(OwnedResult(found!))
    }
}

private func stringEncoding(named name: String) -> String.Encoding? {
    let encoding = CFStringConvertIANACharSetNameToEncoding(name as CFString)
    guard encoding != kCFStringEncodingInvalidId else { return nil }
    return String.Encoding(rawValue: CFStringConvertEncodingToNSStringEncoding(encoding))
}

/// The core's `hiq_decode_text`.
private func decodeText(
    _ context: UnsafeMutableRawPointer?, _ name: UnsafePointer<CChar>?,
    _ data: UnsafePointer<UInt8>?, _ size: Int,
    _ utf8: UnsafeMutablePointer<CChar>?, _ capacity: Int
) -> Int {
    guard let name, let utf8,
        let encoding = stringEncoding(named: String(cString: name)),
        let text = String(bytes: UnsafeBufferPointer(start: data, count: size), encoding: encoding),
        text.utf8.count <= capacity
    else { return -1 }
    UnsafeMutableRawBufferPointer(start: utf8, count: capacity).copyBytes(from: text.utf8)
    return text.utf8.count
}
