# A firmware of its own that takes the recorder as any other project would.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_TOOLCHAIN_FILE ${CMAKE_CURRENT_LIST_DIR}/../toolchain/lx106.cmake)
project(minimal LANGUAGES C ASM)

set(DSPEXC_REPOSITORY "" CACHE STRING "A git URL to fetch the recorder from, instead of this checkout")
set(PORT ${CMAKE_CURRENT_SOURCE_DIR}/../../fw/template CACHE PATH "Your copy of fw/template")
add_compile_options(-O2 -g -Wall -Wextra -Werror -ffreestanding -ffunction-sections)

if(DSPEXC_REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(dspexc GIT_REPOSITORY ${DSPEXC_REPOSITORY} GIT_TAG HEAD SOURCE_SUBDIR fw)
  FetchContent_MakeAvailable(dspexc)
else()
  add_subdirectory(../../fw dspexc)
endif()
target_include_directories(dspexc PUBLIC ${PORT})
target_compile_definitions(dspexc PUBLIC DSPEXC_CONFIG_FILE="dspexc_config.h")

add_executable(minimal.elf main.c ${PORT}/port.c ${PORT}/vectors.S
  ../board/devices.c ../board/reset.S ../board/windows.S)
target_include_directories(minimal.elf PRIVATE ${PORT} ../board)
target_link_libraries(minimal.elf PRIVATE dspexc::dspexc)
target_link_options(minimal.elf PRIVATE -T${CMAKE_CURRENT_SOURCE_DIR}/../board/board.ld --build-id --gc-sections)
