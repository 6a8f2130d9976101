# Debian's Xtensa GCC generates windowed code, but its assembler lacks the opcodes: windowed.inc
# supplies them. Its libgcc is for the call0 ABI, so ld is run directly and nothing is linked in.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR xtensa)
set(CMAKE_C_COMPILER xtensa-lx106-elf-gcc)
set(CMAKE_ASM_COMPILER xtensa-lx106-elf-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

set(CMAKE_C_FLAGS_INIT "-mabi=windowed -Wa,${CMAKE_CURRENT_LIST_DIR}/windowed.inc -Wa,--no-target-align")
set(CMAKE_ASM_FLAGS_INIT "${CMAKE_C_FLAGS_INIT}")
set(CMAKE_C_LINK_EXECUTABLE
  "xtensa-lx106-elf-ld --no-relax --abi-windowed <LINK_FLAGS> -o <TARGET> <OBJECTS> <LINK_LIBRARIES>")
