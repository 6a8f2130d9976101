cmake_minimum_required(VERSION 3.18)
project(dspexc LANGUAGES C ASM)
include(${CMAKE_CURRENT_LIST_DIR}/sources.cmake)

# Settings (include/dspexc/config.h) must be the same for the library and its users:
#   target_compile_definitions(dspexc PUBLIC DSPEXC_CORES=2)
add_library(dspexc STATIC ${DSPEXC_SOURCES})
add_library(dspexc::dspexc ALIAS dspexc)

target_include_directories(dspexc PUBLIC include arch/xtensa/include PRIVATE src)
target_compile_options(dspexc PRIVATE ${DSPEXC_COMPILE_OPTIONS} -Wall -Wextra)
target_link_options(dspexc INTERFACE -T${CMAKE_CURRENT_SOURCE_DIR}/dspexc.ld)
