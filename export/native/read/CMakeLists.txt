# hiq-read, with the shipped graphs in a folder beside it.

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

add_executable(hiq-read main.c frames.c json.c legacy_text.c outcome.c)
target_compile_definitions(hiq-read PRIVATE HIQ_SHIPPED_GRAPHS="${graphs}" HIQ_SHIPPED_MODELS="${models}")
find_package(Iconv REQUIRED)
target_link_libraries(hiq-read PRIVATE hiq_onnxruntime Iconv::Iconv)
set_target_properties(hiq-read PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
