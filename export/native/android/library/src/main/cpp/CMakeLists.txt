# Gradle builds this once for each ABI, and names the onnxruntime-android archive in ONNXRUNTIME_AAR.

cmake_minimum_required(VERSION 3.22)
project(hiq_jni LANGUAGES CXX)

set(runtime ${CMAKE_CURRENT_BINARY_DIR}/onnxruntime)
set(runtime_library jni/${ANDROID_ABI}/libonnxruntime.so)
file(ARCHIVE_EXTRACT INPUT ${ONNXRUNTIME_AAR} DESTINATION ${runtime}
  PATTERNS headers/* ${runtime_library})

# Gradle packages the imported libraries that a target links to.
add_library(onnxruntime::onnxruntime SHARED IMPORTED)
set_target_properties(onnxruntime::onnxruntime PROPERTIES
  IMPORTED_LOCATION ${runtime}/${runtime_library}
  INTERFACE_INCLUDE_DIRECTORIES ${runtime}/headers)

# An app's debug build has to keep up with the camera too.
add_compile_options(-O2)
add_subdirectory(../../../../.. core)

add_library(hiq_jni SHARED hiq_jni.cpp)
target_compile_features(hiq_jni PRIVATE cxx_std_20)
set_target_properties(hiq_jni PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(hiq_jni PRIVATE hiq_onnxruntime)
target_link_options(hiq_jni PRIVATE LINKER:--gc-sections LINKER:--exclude-libs,ALL)
# Google Play requires 16 kB pages, which are the default only from NDK 28 on.
target_link_options(hiq_jni PRIVATE LINKER:-z,max-page-size=16384 LINKER:-z,common-page-size=16384)
