# The programs that the Python tests beside this file run.

set(HIQ_OTHER_RUNTIMES "" CACHE STRING "Folders with another libonnxruntime.so to test on")
option(HIQ_FUZZERS "Build the fuzzers, which need clang" OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_library(interface_tests OBJECT frames_test.cpp graphs_test.cpp reader_test.cpp)
target_include_directories(interface_tests PRIVATE ../onnxruntime/include)
target_link_libraries(interface_tests PUBLIC hiq hiq_read_files)

add_executable(hiq-tests)
target_link_libraries(hiq-tests PRIVATE interface_tests hiq_onnxruntime)

foreach(folder IN LISTS HIQ_OTHER_RUNTIMES)
  cmake_path(GET folder FILENAME name)
  add_executable(hiq-tests-${name} $<TARGET_OBJECTS:hiq_onnxruntime>)
  target_link_libraries(hiq-tests-${name} PRIVATE interface_tests ${folder}/libonnxruntime.so)
endforeach()

if(HIQ_FUZZERS)
  foreach(name frame message parts segments)
    add_executable(hiq-fuzz-${name} fuzz/${name}.cpp)
    target_include_directories(hiq-fuzz-${name} PRIVATE ../src)
    target_link_libraries(hiq-fuzz-${name} PRIVATE hiq -fsanitize=fuzzer)
  endforeach()
endif()
