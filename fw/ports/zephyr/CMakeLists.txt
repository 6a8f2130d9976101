if(NOT CONFIG_DSPEXC)
  return()
endif()

cmake_path(SET fw NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../..)
include(${fw}/sources.cmake)

zephyr_include_directories(${fw}/include ${fw}/arch/xtensa/include include)
zephyr_compile_definitions(DSPEXC_CONFIG_FILE=<dspexc_config.h>)
zephyr_syscall_header(${CMAKE_CURRENT_LIST_DIR}/include/dspexc_calls.h)

zephyr_library_named(dspexc)
zephyr_library_sources(${DSPEXC_SOURCES} vectors.S port.c window.c threads.c locks.c fatal.c calls.c
  portable/assertion.c portable/frames.c portable/mutex.c)
zephyr_library_sources_ifdef(CONFIG_DSPEXC_HEARTBEAT heartbeat.c)
zephyr_library_sources_ifdef(CONFIG_DSPEXC_HAND_OVER hand_over.c)
zephyr_library_include_directories(${fw}/src ${ZEPHYR_BASE}/kernel/include ${ARCH_DIR}/xtensa/include)
zephyr_library_compile_options(${DSPEXC_COMPILE_OPTIONS})

# A vector's place has no room for Zephyr's code and ours. Zephyr's moves to where its other
# handlers are, and vectors.S jumps there with all that is not a crash. The assembler wants a
# different name for each.
target_compile_options(arch__xtensa__core PRIVATE
  -Wa,--rename-section,.UserExceptionVector.text=.iram.text
  -Wa,--rename-section,.DoubleExceptionVector.text=.iram0.text)
if(CONFIG_DSPEXC_REQUESTS)
  target_compile_options(arch__xtensa__core PRIVATE
    -Wa,--rename-section,.DebugExceptionVector.text=.text.unused_debug_vector)
else()
  message(STATUS "DspExc: hung and running cores cannot be recorded without CONFIG_DSPEXC_REQUESTS")
endif()

set(wrapped xtensa_arch_except xtensa_arch_kernel_oops xtensa_fatal_error k_fatal_halt)
# With ASSERT_TEST, an assertion that fails is no crash.
if(CONFIG_ASSERT AND NOT CONFIG_ASSERT_TEST)
  zephyr_library_sources(assert.c)
  list(APPEND wrapped assert_print assert_post_action)
endif()
list(TRANSFORM wrapped PREPEND -Wl,--wrap=)

# These come after Zephyr's own --build-id=none and linker script.
zephyr_link_libraries(${wrapped} -Wl,--build-id=sha1 -Wl,-T,${fw}/dspexc.ld)
zephyr_linker_sources(ROM_SECTIONS sections.ld)
