plugins {
    id("com.android.application")
}

android {
    namespace = "hiq.sample"
    compileSdk = 36

    defaultConfig {
        minSdk = 24
        targetSdk = 36
        // CameraX also comes for 32-bit x86, which the library does not.
        ndk {
            abiFilters += listOf("arm64-v8a", "armeabi-v7a", "x86_64")
        }
    }
}

dependencies {
    implementation(project(":library"))
    implementation("androidx.activity:activity:1.11.0")
    implementation("androidx.camera:camera-camera2:1.5.3")
    implementation("androidx.camera:camera-view:1.5.3")
}
