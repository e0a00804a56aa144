// Nexus as a library: the engine, inside the calling process, on the files that nexusd serves.
//
// A call is one of the gRPC API's (proto/nexus/v1), and its messages are serialized Protobuf. Every
// function is usable from any thread, and none blocks for longer than it is told to, except for
// short work of the call itself, and for opening and closing.
//
// An engine belongs to the process that opened it. In a child of fork, each function given it or
// one of its calls fails or does nothing. The child may open other directories.
#pragma once

#include <stddef.h>  // NOLINT(modernize-deprecated-headers)
#include <stdint.h>  // NOLINT(modernize-deprecated-headers)

#ifdef __cplusplus
extern "C" {
#endif

struct NexusEngine;
struct NexusCall;

enum NexusStatus {
  NEXUS_DONE = 0,     // It has succeeded, and there is no message.
  NEXUS_MESSAGE = 1,  // The reply has a message.
  NEXUS_NOT_YET = 2,  // The call goes on.
  NEXUS_FAILED = 3,   // The reply has a nexus.v1.Error.
};

// The bytes are valid until the same thread next calls one of these functions.
struct NexusReply {
  const char* data;
  size_t size;
  struct NexusCall* call;  // Only nexus_start sets it.
};

// What a call is addressed to. An empty text stands for a header that is not sent.
struct NexusTarget {
  struct NexusEngine* engine;
  const char* method;         // Such as "/nexus.v1.GraphService/Query".
  const char* authorization;  // "Bearer TOKEN", if the database has users.
  const char* database;
  double timeout_seconds;  // Negative for none.
};

// `settings` are nexusd's flags, such as "--data-dir=graph". It reads no file of settings and no
// environment variable, and listens on no port.
enum NexusStatus nexus_open(const char* const* settings, size_t count, struct NexusEngine** engine,
                            struct NexusReply* reply);
// Stops the calls that are running, checkpoints, and frees the directory. Later calls fail.
enum NexusStatus nexus_close(struct NexusEngine* engine, struct NexusReply* reply);
// Closes it if need be. Nothing may use it meanwhile or afterwards, but its calls stay valid.
void nexus_free(struct NexusEngine* engine);

// Starts a call with its first message. NEXUS_MESSAGE means that the call has succeeded already,
// with that one answer. With NEXUS_NOT_YET the reply has the call, which must be released.
enum NexusStatus nexus_start(const struct NexusTarget* target, const char* message, size_t size,
                             struct NexusReply* reply);
// For a method that takes a stream. NEXUS_NOT_YET means that there was no room: send it again. With
// NEXUS_FAILED the call has ended, and nexus_receive tells why. A null message ends the stream.
enum NexusStatus nexus_send(struct NexusCall* call, const char* message, size_t size,
                            uint32_t wait_ms);
// Gives each answer in turn, and then NEXUS_DONE or NEXUS_FAILED.
enum NexusStatus nexus_receive(struct NexusCall* call, uint32_t wait_ms, struct NexusReply* reply);
// Makes the call end soon. What it has not committed is rolled back.
void nexus_cancel(struct NexusCall* call);
// Cancels it if need be. Nothing may use it meanwhile or afterwards.
void nexus_release(struct NexusCall* call);

#ifdef __cplusplus
}
#endif
