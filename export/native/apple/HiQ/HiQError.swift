import Foundation
import HiQCore

/// An error, whose message names the cause. Finding no code is not one: see ``ReadResult/failure``.
public struct HiQError: LocalizedError {
    public enum Kind: Sendable { case badArgument, badFrame, badGraph, outOfMemory }

    public let kind: Kind
    public let message: String

    public var errorDescription: String? { message }
}

/// Calls a function of the core, and throws if it fails.
func check(_ call: (UnsafeMutablePointer<hiq_error>) -> hiq_status) throws {
    var error = hiq_error()
    let kind: HiQError.Kind
    switch call(&error) {
    case HIQ_OK: return
    case HIQ_BAD_FRAME: kind = .badFrame
    case HIQ_BAD_GRAPH: kind = .badGraph
    case HIQ_OUT_OF_MEMORY: kind = .outOfMemory
    default: kind = .badArgument
    }
    let message = withUnsafeBytes(of: error.message) { bytes in
        String(decoding: bytes.prefix(while: { $0 != 0 }), as: UTF8.self)
    }
    throw HiQError(kind: kind, message: message)
}
