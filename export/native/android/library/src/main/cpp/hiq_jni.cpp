// The native methods of Native.kt.
//
// A result crosses as one byte array. Text crosses as bytes too, since JNI's strings are not UTF-8.

#include <jni.h>

#include <array>
#include <cstdint>
#include <exception>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <vector>

#include "hiq.h"
#include "hiq_onnxruntime.h"
#include "records.hpp"

namespace {

using hiq::records::record_of;
using hiq::records::take_part;

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

/// The native half of a Kotlin Reader, whose lock lets one call in at a time.
struct Session {
  Owned<hiq_onnxruntime> graphs{nullptr, hiq_onnxruntime_free};
  Owned<hiq_reader> reader{nullptr, hiq_reader_free};
  JNIEnv* env = nullptr;    // of the call under way
  jclass native = nullptr;  // likewise
};

Session* session_at(jlong handle) {
  return reinterpret_cast<Session*>(handle);  // NOLINT(performance-no-int-to-ptr)
}

std::string bytes_of(JNIEnv* env, jbyteArray array) {
  const jsize size = env->GetArrayLength(array);
  std::string bytes(size, '\0');
  env->GetByteArrayRegion(array, 0, size, reinterpret_cast<jbyte*>(bytes.data()));
  return bytes;
}

/// Null if a Java exception is pending, since JNI then allows no further calls.
jbyteArray array_of(JNIEnv* env, std::string_view bytes) {
  if (env->ExceptionCheck() == JNI_TRUE) return nullptr;
  const auto size = static_cast<jsize>(bytes.size());
  jbyteArray array = env->NewByteArray(size);
  if (array != nullptr)
    env->SetByteArrayRegion(array, 0, size, reinterpret_cast<const jbyte*>(bytes.data()));
  return array;
}

/// Leaves a HiqException pending, unless another exception already is.
void fail(JNIEnv* env, jclass native, hiq_status status, const char* message) {
  jbyteArray utf8 = array_of(env, message);
  if (utf8 == nullptr) return;
  jmethodID method = env->GetStaticMethodID(native, "fail", "(I[B)V");
  if (method != nullptr) env->CallStaticVoidMethod(native, method, static_cast<jint>(status), utf8);
}

/// Runs `work`, which takes an error and returns a status. No C++ exception may reach the JVM.
template <typename Work>
void guarded(JNIEnv* env, jclass native, Work work) {
  try {
    hiq_error error{};
    if (const hiq_status status = work(&error); status != HIQ_OK)
      fail(env, native, status, error.message);
  } catch (const std::bad_alloc&) {
    fail(env, native, HIQ_OUT_OF_MEMORY, "there is not enough memory");
  } catch (const std::exception& exception) {
    fail(env, native, HIQ_BAD_ARGUMENT, exception.what());
  }
}

jbyteArray text_in_utf8(const Session& session, const char* encoding, std::string_view data) {
  JNIEnv* env = session.env;
  jbyteArray name = array_of(env, encoding);
  jbyteArray bytes = array_of(env, data);
  if (bytes == nullptr) return nullptr;
  jmethodID method = env->GetStaticMethodID(session.native, "toUtf8", "([B[B)[B");
  if (method == nullptr) return nullptr;
  jobject utf8 = env->CallStaticObjectMethod(session.native, method, name, bytes);
  return env->ExceptionCheck() == JNI_TRUE ? nullptr : static_cast<jbyteArray>(utf8);
}

// NOLINTNEXTLINE(misc-const-correctness): hiq_decode_text fixes the signature.
std::ptrdiff_t decode_text(void* context, const char* encoding, const std::uint8_t* data,
                           std::size_t size, char* utf8, std::size_t capacity) {
  const auto& session = *static_cast<const Session*>(context);
  JNIEnv* env = session.env;
  // A frame of its own frees the three arrays, as a photo may hold hundreds of codes.
  if (env->ExceptionCheck() == JNI_TRUE || env->PushLocalFrame(3) != JNI_OK) return -1;
  jbyteArray text = text_in_utf8(session, encoding, {reinterpret_cast<const char*>(data), size});
  const jsize length = text == nullptr ? -1 : env->GetArrayLength(text);
  const bool fits = length >= 0 && static_cast<std::size_t>(length) <= capacity;
  if (fits) env->GetByteArrayRegion(text, 0, length, reinterpret_cast<jbyte*>(utf8));
  env->PopLocalFrame(nullptr);
  return fits ? length : -1;
}

/// The record of the result that `work` makes with the session's reader.
template <typename Work>
jbyteArray result_of(JNIEnv* env, jclass native, jlong handle, Work work) {
  Session* session = session_at(handle);
  session->env = env;
  session->native = native;
  jbyteArray record = nullptr;
  guarded(env, native, [&](hiq_error* error) {
    hiq_result* result = nullptr;
    const hiq_status status = work(session->reader.get(), &result, error);
    const Owned<hiq_result> owned(result, hiq_result_free);
    if (status == HIQ_OK) record = array_of(env, record_of(*result));
    return status;
  });
  return record;
}

/// `layout` is `Frame.layout`: six fields of the frame, then two strides for each buffer.
hiq_frame frame_of(JNIEnv* env, jintArray layout, jobjectArray buffers) {
  std::array<jint, 12> fields{};
  env->GetIntArrayRegion(layout, 0, env->GetArrayLength(layout), fields.data());
  hiq_frame frame{fields[0], fields[1], fields[2], {}, fields[3], fields[4], fields[5]};
  for (jsize i = 0; i < env->GetArrayLength(buffers); ++i) {
    jobject buffer = env->GetObjectArrayElement(buffers, i);
    frame.planes[i] = {static_cast<const std::uint8_t*>(env->GetDirectBufferAddress(buffer)),
                       static_cast<std::size_t>(env->GetDirectBufferCapacity(buffer)),
                       fields[6 + (2 * i)], fields[7 + (2 * i)]};
  }
  return frame;
}

jlong create(JNIEnv* env, jclass native, jbyteArray encoding) {
  jlong handle = 0;
  guarded(env, native, [&](hiq_error* error) {
    auto session = std::make_unique<Session>();
    hiq_onnxruntime* graphs = nullptr;
    hiq_status status = hiq_onnxruntime_create(&graphs, error);
    session->graphs.reset(graphs);
    const std::string name = bytes_of(env, encoding);
    const hiq_host host{hiq_onnxruntime_run, graphs, decode_text, session.get(),
                        name.empty() ? nullptr : name.c_str()};
    hiq_reader* reader = nullptr;
    if (status == HIQ_OK) status = hiq_reader_create(&host, &reader, error);
    session->reader.reset(reader);
    if (status == HIQ_OK) handle = reinterpret_cast<jlong>(session.release());
    return status;
  });
  return handle;
}

void load(JNIEnv* env, jclass native, jlong handle, jint kind, jint layers, jbyteArray file) {
  guarded(env, native, [&](hiq_error* error) {
    const std::string bytes = bytes_of(env, file);
    return hiq_onnxruntime_load(session_at(handle)->graphs.get(), static_cast<hiq_graph_kind>(kind),
                                layers, bytes.data(), bytes.size(), error);
  });
}

template <auto function>
jbyteArray read_frame(JNIEnv* env, jclass native, jlong handle, jintArray layout,
                      jobjectArray buffers) {
  const hiq_frame frame = frame_of(env, layout, buffers);
  return result_of(env, native, handle, [&](auto* reader, auto** result, auto* error) {
    return function(reader, &frame, result, error);
  });
}

jbyteArray join(JNIEnv* env, jclass native, jlong handle, jbyteArray records) {
  return result_of(env, native, handle, [&](auto* reader, auto** result, auto* error) {
    const std::string bytes = bytes_of(env, records);
    std::vector<std::vector<hiq_segment>> segments;
    std::vector<hiq_part> parts;
    for (std::string_view in = bytes; !in.empty();)
      parts.push_back(take_part(in, segments.emplace_back()));
    return hiq_join(reader, parts.data(), parts.size(), result, error);
  });
}

void reset(JNIEnv* /*env*/, jclass /*native*/, jlong handle) {
  hiq_reset(session_at(handle)->reader.get());
}

void destroy(JNIEnv* /*env*/, jclass /*native*/, jlong handle) { delete session_at(handle); }

/// A desktop JDK declares these strings as writable, but only reads them.
template <typename Function>
JNINativeMethod method(const char* name, const char* signature, Function* function) {
  return {const_cast<char*>(name), const_cast<char*>(signature), reinterpret_cast<void*>(function)};
}

}  // namespace

extern "C" JNIEXPORT jint JNI_OnLoad(JavaVM* vm, void* /*reserved*/) {
  JNIEnv* env = nullptr;
  if (vm->GetEnv(reinterpret_cast<void**>(&env), JNI_VERSION_1_6) != JNI_OK) return JNI_ERR;
  const std::array methods{
      method("create", "([B)J", create),
      method("load", "(JII[B)V", load),
      method("decode", "(J[I[Ljava/nio/ByteBuffer;)[B", read_frame<hiq_decode>),
      method("scan", "(J[I[Ljava/nio/ByteBuffer;)[B", read_frame<hiq_scan>),
      method("join", "(J[B)[B", join),
      method("reset", "(J)V", reset),
      method("destroy", "(J)V", destroy)};
  jclass native = env->FindClass("hiq/Native");
  if (native == nullptr || env->RegisterNatives(native, methods.data(), methods.size()) != JNI_OK)
    return JNI_ERR;
  return JNI_VERSION_1_6;
}
