package hiq.tests

import hiq.Reader
import java.lang.reflect.Modifier
import kotlin.system.exitProcess

/** Runs each public method of the test classes with a new reader. The Kotlin compiler comes without JUnit. */
fun main() {
    val suites = listOf(FrameTests::class, ScanTests::class, TextTests::class, MisuseTests::class).map { it.java }
    val tests = suites.flatMap { suite -> suite.declaredMethods.sortedBy { it.name } }
        .filter { Modifier.isPublic(it.modifiers) && !it.isSynthetic }
    val failed = tests.count { test ->
        val outcome = runCatching {
            Reader(GRAPHS).use { test.invoke(test.declaringClass.constructors.single().newInstance(it)) }
        }
        println("${if (outcome.isSuccess) "ok" else "FAILED"}  ${test.name}")
        outcome.onFailure { (it.cause ?: it).printStackTrace(System.out) }.isFailure
    }
    println("${tests.size - failed} passed, $failed failed")
    exitProcess(if (failed == 0 && tests.isNotEmpty()) 0 else 1)
}
