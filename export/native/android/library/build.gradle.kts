// This needs version 9 of the Android Gradle plugin, which compiles Kotlin itself.
plugins {
    id("com.android.library")
}

// CMake takes only the C library from this archive. As an ordinary dependency, it would add a
// telemetry provider and the INTERNET permission to the app's manifest, from version 1.29 on.
val runtimeVersion = providers.gradleProperty("hiq.onnxruntime").getOrElse("1.32.0")
val runtime = dependencies.create("com.microsoft.onnxruntime:onnxruntime-android:$runtimeVersion@aar")
val runtimeArchive = configurations.detachedConfiguration(runtime).singleFile

android {
    namespace = "hiq.android"
    compileSdk = 36

    defaultConfig {
        minSdk = 24
        consumerProguardFiles("consumer-rules.pro")
        ndk {
            abiFilters += listOf("arm64-v8a", "armeabi-v7a", "x86_64")
        }
        externalNativeBuild {
            cmake {
                arguments += "-DONNXRUNTIME_AAR=${runtimeArchive.invariantSeparatorsPath}"
            }
        }
    }

    externalNativeBuild {
        cmake {
            path = file("src/main/cpp/CMakeLists.txt")
        }
    }
}
