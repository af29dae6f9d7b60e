import CoreGraphics
import Foundation
import HiQCore

/// What a ``Reader`` found.
public struct ReadResult: Sendable {
    /// The whole payloads, in reading order.
    public let codes: [Code]
    /// Symbols that were read, but make no whole payload yet. See ``Reader/join(_:)``.
    public let parts: [Part]
    /// Why there is no code. Beside codes, it tells of a further one that did not read.
    public let failure: Failure?
    /// Whether a limit ended the search early, so that there may be more codes.
    public let cutShort: Bool
    /// Nil, except after ``Reader/scan(_:)``.
    public let progress: ScanProgress?

    init(_ owner: OwnedResult) {
        defer { withExtendedLifetime(owner) {} }
        let view = owner.pointer.pointee
        codes = UnsafeBufferPointer(start: view.codes, count: view.code_count).map { Code($0) }
        parts = UnsafeBufferPointer(start: view.parts, count: view.part_count).map { Part($0, in: owner) }
        failure = view.failure == nil ? nil : Failure(view.failure.pointee)
        cutShort = view.cut_short
        progress = view.progress.frames == 0 ? nil : ScanProgress(view.progress)
    }
}

/// One whole payload. If it was joined from parts, the symbol is the last of them to be read.
public struct Code: Sendable {
    public let payload: Data
    /// The payload as text, or nil if it is binary.
    public let text: String?
    public let version: Int
    public let layers: Int
    /// The share of a dense symbol that is data, or nil for a standard symbol.
    public let rate: Double?
    /// Whether it was joined from another generator's parts, whose parity does not prove that they belong together.
    public let doubtful: Bool
    /// The symbol's top left, top right, bottom right and bottom left. The center of the first pixel is (0, 0).
    public let corners: [CGPoint]

    init(_ view: hiq_code) {
        let utf8 = UnsafeRawBufferPointer(start: view.text, count: view.text_size)
        payload = Data(UnsafeBufferPointer(start: view.payload, count: view.payload_size))
        text = view.text == nil ? nil : String(decoding: utf8, as: UTF8.self)
        version = Int(view.version)
        layers = Int(view.layers)
        rate = view.rate_percent == 0 ? nil : Double(view.rate_percent) / 100
        doubtful = view.doubtful
        corners = points(view.corners)
    }
}

/// One of several symbols that hold a payload between them.
public struct Part: @unchecked Sendable {
    /// From 1 to ``total``.
    public let number: Int
    public let total: Int
    /// The symbol, with only its own bytes.
    public let symbol: Code

    let view: hiq_part
    private let owner: OwnedResult  // `view` points into it

    init(_ view: hiq_part, in owner: OwnedResult) {
        number = Int(view.number)
        total = Int(view.series.parts)
        symbol = Code(view.symbol)
        self.view = view
        self.owner = owner
    }
}

/// Which stage failed and how, and what a person can do about it.
public struct Failure: Sendable {
    /// One of finders, geometry, format, blocks and payload.
    public let stage: String
    /// A word to choose an app's own hint by, such as absent, small, blurred or glare. hiq.h lists them all.
    public let cause: String
    public let reason: String
    public let advice: String
    /// Those of the symbol, if it was located.
    public let corners: [CGPoint]?

    init(_ view: hiq_failure) {
        stage = String(cString: view.stage)
        cause = String(cString: view.cause)
        reason = String(cString: view.reason)
        advice = String(cString: view.advice)
        corners = view.located ? points(view.corners) : nil
    }
}

/// How far a scan has come on the symbol last seen.
public struct ScanProgress: Sendable {
    /// The frames since the scan began or was reset.
    public let frames: Int
    public let blocksRead: Int
    public let blocksTotal: Int
    /// Whether each block is read, in a row for each layer. A dense symbol counts hundredths, in one row.
    public let blocks: [[Bool]]

    init(_ view: hiq_progress) {
        let sizes = [view.row_sizes.0, view.row_sizes.1, view.row_sizes.2, view.row_sizes.3]
        var rows: [[Bool]] = []
        var start = 0
        for size in sizes.prefix(Int(view.rows)) {
            let end = start + Int(size)
            rows.append((start..<end).map { view.blocks[$0] != 0 })
            start = end
        }
        frames = Int(view.frames)
        blocksRead = Int(view.blocks_read)
        blocksTotal = Int(view.blocks_total)
        blocks = rows
    }
}

/// A result of the core, which is freed once no part refers to it.
final class OwnedResult {
    let pointer: UnsafeMutablePointer<hiq_result>

    init(_ pointer: UnsafeMutablePointer<hiq_result>) { self.pointer = pointer }

    deinit { hiq_result_free(pointer) }
}

private func points(_ corners: (hiq_point, hiq_point, hiq_point, hiq_point)) -> [CGPoint] {
    [corners.0, corners.1, corners.2, corners.3].map { CGPoint(x: CGFloat($0.x), y: CGFloat($0.y)) }
}
