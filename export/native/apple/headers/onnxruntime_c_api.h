/* On Apple's platforms the runtime is a framework, whose headers are found under its name. */

#include <onnxruntime/onnxruntime_c_api.h>
