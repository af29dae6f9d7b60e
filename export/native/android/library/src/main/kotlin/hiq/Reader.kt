package hiq

import java.io.ByteArrayOutputStream
import java.io.File
import java.nio.charset.Charset

/**
 * Reads HiQ and ordinary QR codes from photos and camera frames.
 *
 * ```
 * Reader(File("app.graphs")).use { reader -> reader.decode(frame).codes.map { it.text } }
 * ```
 *
 * Calls block, so keep them off the main thread. Any thread may make them, and they take turns: use a reader for
 * each thread to read in parallel. A bad frame or graph throws a [HiqException], and leaves the reader usable.
 *
 * @param encoding replaces the guess for text that names no encoding.
 * @param graphFile returns the bytes of a file in the NAME.graphs folder that `hiq export` writes, given a name such
 *   as `classifier-3.ort`, or null if there is none. It is called only during construction.
 */
class Reader(encoding: Charset? = null, graphFile: (name: String) -> ByteArray?) : AutoCloseable {
    private val lock = Any()
    private var handle = Native.create(encoding?.name().orEmpty().encodeToByteArray())

    init {
        runCatching { loadGraphs(graphFile) }.onFailure { close() }.getOrThrow()
    }

    /** Loads the graphs from a NAME.graphs folder. */
    @JvmOverloads
    constructor(graphs: File, encoding: Charset? = null) :
        this(encoding, { name -> File(graphs, name).takeIf { it.isFile }?.readBytes() })

    /** Reads every code in a photo, and joins its parts. It leaves a scan under way as it is. */
    fun decode(frame: Frame): ReadResult = resultOf { Native.decode(it, frame.layout, frame.buffers) }

    /**
     * Adds one frame of a video to those before it. Call it until the result holds a code.
     *
     * The camera may move to another code at any time: two symbols never mix. The parts of a payload are kept until
     * the last has been seen.
     */
    fun scan(frame: Frame): ReadResult = resultOf { Native.scan(it, frame.layout, frame.buffers) }

    /** Forgets the frames and the parts of a scan. */
    fun reset(): Unit = whileOpen { Native.reset(it) }

    /** Joins the parts of several results. Those that make no payload come back as [ReadResult.parts]. */
    fun join(parts: Iterable<Part>): ReadResult {
        val records = ByteArrayOutputStream()
        parts.forEach { records.write(it.record) }
        return resultOf { Native.join(it, records.toByteArray()) }
    }

    /** Frees the native memory, once any call under way has ended. Reading then throws [IllegalStateException]. */
    override fun close(): Unit = synchronized(lock) {
        if (handle != CLOSED) Native.destroy(handle)
        handle = CLOSED
    }

    private fun loadGraphs(graphFile: (String) -> ByteArray?) {
        for ((kind, kindName) in GRAPH_KINDS.withIndex()) {
            for (layers in 1..MOST_LAYERS) {
                val name = "$kindName-$layers"
                // Every build of the runtime opens .ort files; reduced ones open no others.
                val file = graphFile("$name.ort")
                    ?: graphFile("$name.onnx")
                    ?: throw HiqException(HiqException.Kind.BAD_GRAPH, "the graphs lack $name.onnx or .ort")
                whileOpen { Native.load(it, kind, layers, file) }
            }
        }
    }

    private fun resultOf(call: (handle: Long) -> ByteArray) = ResultParser(whileOpen(call)).result()

    private fun <T> whileOpen(call: (handle: Long) -> T): T = synchronized(lock) {
        check(handle != CLOSED) { "the reader is closed" }
        call(handle)
    }
}

private const val CLOSED = 0L
private const val MOST_LAYERS = 4

// In the order of hiq_graph_kind.
private val GRAPH_KINDS = listOf("classifier", "nearest", "feedback")
