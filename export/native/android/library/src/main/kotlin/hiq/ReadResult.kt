package hiq

/** What a [Reader] found. It holds no native memory, and stays valid after the reader is closed. */
class ReadResult internal constructor(
    /** The whole payloads, in reading order. */
    val codes: List<Code>,
    /** Symbols that were read, but make no whole payload yet. See [Reader.join]. */
    val parts: List<Part>,
    /** Why there is no code. Beside codes, it tells of a further one that did not read. */
    val failure: Failure?,
    /** Whether a limit ended the search early, so that there may be more codes. */
    val cutShort: Boolean,
    /** Null, except after [Reader.scan]. */
    val progress: ScanProgress?,
)

/** One whole payload. If it was joined from parts, the symbol is the last of them to be read. */
class Code internal constructor(
    val payload: ByteArray,
    /** The payload as text, or null if it is binary. */
    val text: String?,
    val version: Int,
    val layers: Int,
    /** The share of a dense symbol that is data, or null for a standard symbol. */
    val rate: Double?,
    /** Whether it was joined from another generator's parts, whose parity does not prove that they belong together. */
    val doubtful: Boolean,
    /** The symbol's top left, top right, bottom right and bottom left. */
    val corners: List<Point>,
)

/** One of several symbols that hold a payload between them. */
class Part internal constructor(
    /** From 1 to [total]. */
    val number: Int,
    val total: Int,
    /** The symbol, with only its own bytes. */
    val symbol: Code,
    internal val record: ByteArray,
)

/** Which stage failed and how, and what a person can do about it. */
class Failure internal constructor(
    /** One of finders, geometry, format, blocks and payload. */
    val stage: String,
    /** A word to choose an app's own hint by, such as absent, small, blurred or glare. hiq.h lists them all. */
    val cause: String,
    val reason: String,
    val advice: String,
    /** Those of the symbol, if it was located. */
    val corners: List<Point>?,
) {
    override fun toString(): String = "$stage: $reason"
}

/** How far a scan has come on the symbol last seen. */
class ScanProgress internal constructor(
    /** The frames since the scan began or was reset. */
    val frames: Int,
    /** Whether each block is read, in a row for each layer. A dense symbol counts hundredths, in one row. */
    val blocks: List<List<Boolean>>,
) {
    val blocksRead: Int = blocks.sumOf { row -> row.count { it } }
    val blocksTotal: Int = blocks.sumOf { it.size }
}

/** A place in a frame. The center of the first pixel is (0, 0). */
data class Point(val x: Float, val y: Float)
