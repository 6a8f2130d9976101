cmake_minimum_required(VERSION 3.18)
set(CMAKE_TOOLCHAIN_FILE ${CMAKE_CURRENT_LIST_DIR}/toolchain/lx106.cmake)
project(demo LANGUAGES C ASM)

set(DEMO_FLAGS "-O2 -g" CACHE STRING "Optimisation and debug flags")
set(DEMO_DEFINES "" CACHE STRING "Settings, such as DSPEXC_CORES=2;DSPEXC_MASTER_CORE=1")
set(DEMO_EXTRA_SOURCES "" CACHE STRING "Sources that define scenario_extra(), from this directory")
set(DEMO_CODE_SHIFT 0 CACHE STRING "Bytes of padding before the code")
set(DEMO_SOURCE_ROOT ${CMAKE_CURRENT_SOURCE_DIR} CACHE STRING "Where the ELF says that its sources are")

separate_arguments(flags UNIX_COMMAND "${DEMO_FLAGS}")
# Reports then say audio/eq_fir.c, and still find the file.
get_filename_component(checkout ${CMAKE_CURRENT_SOURCE_DIR} DIRECTORY)
add_compile_options(${flags} -Wall -Wextra -Werror -ffreestanding -ffunction-sections -fdata-sections
  -ffile-prefix-map=${checkout}/=../ -ffile-prefix-map=${CMAKE_CURRENT_SOURCE_DIR}/=
  -fdebug-prefix-map=${CMAKE_BINARY_DIR}=${DEMO_SOURCE_ROOT})

add_subdirectory(../fw fw)
target_include_directories(dspexc PUBLIC board core)
target_compile_definitions(dspexc PUBLIC DSPEXC_CONFIG_FILE="dspexc_config.h" ${DEMO_DEFINES})

# A loadable module: linked by itself, and carried in the firmware as an image.
add_executable(demo-module.elf module/loudness.c)
target_link_options(demo-module.elf PRIVATE -T${CMAKE_CURRENT_SOURCE_DIR}/module/module.ld --build-id)
set_target_properties(demo-module.elf PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/module/module.ld)
add_custom_command(OUTPUT demo-module.bin DEPENDS demo-module.elf
  COMMAND ${CMAKE_OBJCOPY} -O binary $<TARGET_FILE:demo-module.elf> demo-module.bin)
set_source_files_properties(app/module_image.S PROPERTIES OBJECT_DEPENDS ${CMAKE_BINARY_DIR}/demo-module.bin)

add_executable(demo.elf
  board/contexts.c board/devices.c board/heap.c board/interrupts.c board/memory.c board/port.c board/reset.S
  board/runtime.c board/start.c board/storage.c board/user.c board/vectors.S board/windows.S
  rtos/lock.c rtos/panic.c rtos/switch.S rtos/thread.c
  audio/dma.c audio/eq_fir.c audio/mixer.c audio/output.c audio/pipeline.c audio/volume.c
  app/heap_meter.c app/ipc.c app/loader.c app/main.c app/meters.c app/module_image.S app/system_meters.c
  app/scenarios.c ${DEMO_EXTRA_SOURCES})
target_include_directories(demo.elf PRIVATE app audio module rtos)
target_link_libraries(demo.elf PRIVATE dspexc::dspexc)
target_link_options(demo.elf PRIVATE --defsym=code_shift=${DEMO_CODE_SHIFT}
  -T${CMAKE_CURRENT_SOURCE_DIR}/board/board.ld --build-id --gc-sections)
set_target_properties(demo.elf PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/board/board.ld)
