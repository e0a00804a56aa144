set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

# NDEBUG is always set, because Debian's Protobuf and Abseil are built with it and their class
# layouts depend on it. NEXUS_ASSERT does not look at it.
add_compile_definitions(NDEBUG)
add_compile_options(-Wall -Wextra -Wshadow=local -Wno-missing-field-initializers -g1
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)

# In a unity build, g++ takes the sources for headers, which may not use their unnamed namespaces so.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-Wno-subobject-linkage>)

# Some libraries add this, and a precompiled header is only used if it was made with it too.
add_compile_options(-pthread)

# The engine goes into a shared library too, in which no function can be replaced from outside.
if(NOT NEXUS_SANITIZE)
  add_compile_options(-fPIC -fno-semantic-interposition)
endif()

add_link_options(LINKER:-z,relro,-z,now)

if(NEXUS_SANITIZE)
  add_compile_options(-O1 -fsanitize=${NEXUS_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS -Wno-maybe-uninitialized)
  add_link_options(-fsanitize=${NEXUS_SANITIZE})
  if(NEXUS_SANITIZE STREQUAL thread)
    # Under this macro, Protobuf's and Abseil's headers give their classes another layout than
    # Debian's libraries have. libstdc++ is told in its own way.
    add_compile_options(-U__SANITIZE_THREAD__ -D_GLIBCXX_TSAN=1 -DNEXUS_THREAD_SANITIZER)
  endif()
elseif(NEXUS_OPTIMIZE)
  # g++ 12 reports overlaps and overflows in std::string that cannot happen.
  add_compile_options(-O2 -Wno-restrict -Wno-stringop-overflow)
endif()

find_program(CCACHE ccache)
if(CCACHE)
  # With the base directory, checkouts in different folders share the cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 CCACHE_DEPEND=1
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()
