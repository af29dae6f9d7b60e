package hiq

/** An error, whose message names the cause. Finding no code is not one: see [ReadResult.failure]. */
class HiqException internal constructor(val kind: Kind, message: String) : RuntimeException(message) {
    // In the order of hiq_status.
    enum class Kind { BAD_ARGUMENT, BAD_FRAME, BAD_GRAPH, OUT_OF_MEMORY }
}
