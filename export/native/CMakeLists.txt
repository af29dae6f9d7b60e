# The targets are `hiq`, the core, and `hiq_onnxruntime`, which runs its graphs. The adapter needs
# either a target `onnxruntime::onnxruntime`, or the runtime's folder in ONNXRUNTIME_DIR.

cmake_minimum_required(VERSION 3.22)
project(hiq LANGUAGES C CXX)

option(HIQ_STRICT "Treat warnings as errors" OFF)
option(HIQ_TESTS "Build the tests and the fuzzers" OFF)
set(ONNXRUNTIME_DIR "" CACHE PATH "The folder with onnxruntime's include and lib")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

if(NOT MSVC)
  add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${HIQ_STRICT}>:-Werror>)
  # The first two let loops be vectorized, and change no result. The others let linkers drop code.
  add_compile_options(-fno-math-errno -fno-trapping-math -ffunction-sections -fdata-sections)
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64" AND NOT APPLE)
    add_compile_options(-msse4.2 -mpopcnt)
  endif()
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/*.cpp)
add_library(hiq STATIC ${core_sources})
target_include_directories(hiq PUBLIC include PRIVATE src)
if(NOT MSVC)
  # -O3 would add half to the size, and no speed. Most sources run once for a symbol, not a pixel.
  set(release $<CONFIG:Release,RelWithDebInfo>)
  target_compile_options(hiq PRIVATE -fno-rtti $<${release}:-O2>
    $<$<CXX_COMPILER_ID:GNU>:-ftree-vectorize -fvect-cost-model=dynamic>)
  set(cold_names api/.* attempt block_decoding block_proof blueprint codecs container diagnosis frame
    history hypothesis inset layer_bets locate location message passes reader search segments series sides
    text triples)
  list(JOIN cold_names | cold_names)
  set(cold_sources ${core_sources})
  list(FILTER cold_sources INCLUDE REGEX "/src/(.*/)?(${cold_names})\\.cpp$")
  set_source_files_properties(${cold_sources} onnxruntime/adapter.cpp PROPERTIES
    COMPILE_OPTIONS $<${release}:-Os> SKIP_PRECOMPILE_HEADERS ON)
endif()
target_precompile_headers(hiq PRIVATE <algorithm> <cmath> <functional> <memory> <string> <vector>)

if(ONNXRUNTIME_DIR AND NOT TARGET onnxruntime::onnxruntime)
  find_path(runtime_headers onnxruntime_c_api.h
    PATHS ${ONNXRUNTIME_DIR}
    PATH_SUFFIXES include include/onnxruntime include/onnxruntime/core/session headers
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
  find_library(runtime_library onnxruntime
    PATHS ${ONNXRUNTIME_DIR} PATH_SUFFIXES lib lib64
    NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH NO_CACHE)
  if(NOT runtime_headers OR NOT runtime_library)
    message(FATAL_ERROR "ONNXRUNTIME_DIR is ${ONNXRUNTIME_DIR}, which lacks "
      "include/onnxruntime_c_api.h or the onnxruntime library in lib")
  endif()
  add_library(onnxruntime::onnxruntime SHARED IMPORTED GLOBAL)
  set_target_properties(onnxruntime::onnxruntime PROPERTIES
    IMPORTED_LOCATION ${runtime_library}
    INTERFACE_INCLUDE_DIRECTORIES ${runtime_headers})
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    # conda-forge's runtime brings a newer C++ library than the linker may see.
    target_link_options(onnxruntime::onnxruntime INTERFACE LINKER:--allow-shlib-undefined)
  endif()
endif()

if(TARGET onnxruntime::onnxruntime)
  add_library(hiq_onnxruntime STATIC onnxruntime/adapter.cpp)
  target_include_directories(hiq_onnxruntime PUBLIC onnxruntime/include PRIVATE src)
  target_link_libraries(hiq_onnxruntime PUBLIC hiq PRIVATE onnxruntime::onnxruntime)
  if(PROJECT_IS_TOP_LEVEL)
    add_subdirectory(read)
  endif()
endif()

if(HIQ_TESTS)
  add_subdirectory(tests)
endif()
