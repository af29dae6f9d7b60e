# hiq-read and the benchmarks' programs, with the shipped graphs in a folder beside them.

include(../src/generated/models.cmake)
set(checkpoints ${PROJECT_SOURCE_DIR}/../../checkpoints)
set(graphs ${PROJECT_BINARY_DIR}/graphs)
set(layers 0)
foreach(model IN LISTS HIQ_DEFAULT_MODELS)
  math(EXPR layers "${layers} + 1")
  configure_file(${checkpoints}/${model}.onnx ${graphs}/classifier-${layers}.onnx COPYONLY)
  configure_file(${checkpoints}/decoder/nearest-${layers}.onnx ${graphs}/ COPYONLY)
  configure_file(${checkpoints}/decoder/feedback-${layers}.onnx ${graphs}/ COPYONLY)
endforeach()
list(JOIN HIQ_DEFAULT_MODELS "\",\"" models)

find_package(Iconv REQUIRED)
add_library(hiq_read_files STATIC frames.c json.c legacy_text.c)
target_include_directories(hiq_read_files PUBLIC .)
target_compile_definitions(hiq_read_files PUBLIC HIQ_SHIPPED_GRAPHS="${graphs}")
target_link_libraries(hiq_read_files PUBLIC hiq PRIVATE Iconv::Iconv)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_executable(hiq-read main.c outcome.c)
target_compile_definitions(hiq-read PRIVATE HIQ_SHIPPED_MODELS="${models}")
target_link_libraries(hiq-read PRIVATE hiq_read_files hiq_onnxruntime)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  target_link_options(hiq-read PRIVATE LINKER:--gc-sections)
endif()

add_executable(hiq-heap EXCLUDE_FROM_ALL ../tests/heap.cpp)
target_link_libraries(hiq-heap PRIVATE hiq_read_files hiq_onnxruntime)

add_executable(hiq-probe ../tests/probe.cpp)
target_include_directories(hiq-probe PRIVATE ../src)
target_link_libraries(hiq-probe PRIVATE hiq_read_files hiq_onnxruntime)
