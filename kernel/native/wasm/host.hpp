// How the WebAssembly kernel and JavaScript call each other. src/wasm/instance.ts is the other side.
#pragma once

#include <cstddef>
#include <vector>

// The linter reads these files as native code.
#if defined(__wasm__)
#define PROTHGRID_EXPORT(name) __attribute__((export_name(#name)))
#define PROTHGRID_IMPORT(name) __attribute__((import_module("host"), import_name(#name)))
#else
#define PROTHGRID_EXPORT(name)
#define PROTHGRID_IMPORT(name)
#endif

namespace prothgrid::wasm {

/// Hands over one result of the call under way. The host copies it at once.
PROTHGRID_IMPORT(reply) void reply(const void* bytes, std::size_t count);

template <typename T>
void replyWithAll(const std::vector<T>& values) {
  reply(values.data(), values.size() * sizeof(T));
}

/// Throws in JavaScript. Nothing is unwound here, so the host never calls this instance again.
[[noreturn]] PROTHGRID_IMPORT(fail) void fail(const char* message, std::size_t length, bool wrongArgument);

}  // namespace prothgrid::wasm
