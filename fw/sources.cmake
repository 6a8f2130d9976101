# The recorder's sources and how to compile them, for CMakeLists.txt and for ports with a build of their own.
file(GLOB_RECURSE DSPEXC_SOURCES CONFIGURE_DEPENDS
  ${CMAKE_CURRENT_LIST_DIR}/src/*.c ${CMAKE_CURRENT_LIST_DIR}/arch/xtensa/*.c ${CMAKE_CURRENT_LIST_DIR}/arch/xtensa/*.S)

# The recorder orders its accesses itself, so a memw before every volatile one is waste.
set(DSPEXC_COMPILE_OPTIONS -ffreestanding -ffunction-sections -fdata-sections
  -fno-stack-protector -fno-strict-aliasing -fno-delete-null-pointer-checks
  $<$<C_COMPILER_ID:GNU>:-mno-serialize-volatile>)
