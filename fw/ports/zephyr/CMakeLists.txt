if(NOT CONFIG_DSPEXC)
  return()
endif()

cmake_path(SET fw NORMALIZE ${CMAKE_CURRENT_LIST_DIR}/../..)
include(${fw}/sources.cmake)

zephyr_include_directories(${fw}/include ${fw}/arch/xtensa/include include)
# In quotes, because a > would end the generator expression in which Zephyr joins its definitions.
zephyr_compile_definitions(DSPEXC_CONFIG_FILE="dspexc_config.h")
zephyr_syscall_header(${CMAKE_CURRENT_LIST_DIR}/include/dspexc_calls.h)

zephyr_library_named(dspexc)
zephyr_library_sources(${DSPEXC_SOURCES} vectors.S port.c window.c threads.c locks.c fatal.c calls.c
  portable/assertion.c portable/frames.c portable/mutex.c)
zephyr_library_sources_ifdef(CONFIG_DSPEXC_ASSERT assert.c)
zephyr_library_sources_ifdef(CONFIG_DSPEXC_HEARTBEAT heartbeat.c)
zephyr_library_sources_ifdef(CONFIG_DSPEXC_HAND_OVER hand_over.c)
zephyr_library_include_directories(${fw}/src ${ZEPHYR_BASE}/kernel/include ${ARCH_DIR}/xtensa/include)
zephyr_library_compile_options(${DSPEXC_COMPILE_OPTIONS})

# A vector's place has no room for Zephyr's code and ours. Zephyr's moves to where its other
# handlers are, and vectors.S jumps there with all that is not a crash. The assembler wants a
# different name for each, and only linker scripts for an MMU are sure to know two.
if(CONFIG_XTENSA_MMU)
  set(moves UserExceptionVector.text=.iram.text DoubleExceptionVector.text=.iram0.text)
else()
  set(moves UserExceptionVector.text=.iram0.text DoubleExceptionVector.text=.text.unused_double_vector)
endif()
list(APPEND moves DebugExceptionVector.text=.text.unused_debug_vector)
list(TRANSFORM moves PREPEND -Wa,--rename-section,.)
target_compile_options(arch__xtensa__core PRIVATE ${moves})

set(wrapped xtensa_arch_except xtensa_arch_kernel_oops xtensa_fatal_error k_fatal_halt __stack_chk_fail)
if(NOT CONFIG_DSPEXC_REQUESTS)
  message(STATUS "DspExc: hung and running cores cannot be recorded without CONFIG_DSPEXC_REQUESTS")
elseif(CONFIG_XTENSA_MMU AND CONFIG_USERSPACE)
  zephyr_library_sources(page_tables.c)
  list(APPEND wrapped xtensa_switch xtensa_mmu_set_paging)
endif()
list(TRANSFORM wrapped PREPEND -Wl,--wrap=)

# These come after Zephyr's own --build-id=none and linker script.
zephyr_link_libraries(${wrapped} -Wl,--build-id=sha1 -Wl,-T,${fw}/dspexc.ld)
zephyr_linker_sources(ROM_SECTIONS sections.ld)
