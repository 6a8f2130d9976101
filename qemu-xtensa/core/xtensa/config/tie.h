/* The save area of de233_fpu's one coprocessor, described as a core's own toolchain would. */
#ifndef BOARD_TIE_H
#define BOARD_TIE_H

#define XCHAL_CP0_NAME "FPU"
#define XCHAL_CP0_SA_SIZE 136
#define XCHAL_CP1_SA_SIZE 0
#define XCHAL_CP2_SA_SIZE 0
#define XCHAL_CP3_SA_SIZE 0
#define XCHAL_CP4_SA_SIZE 0
#define XCHAL_CP5_SA_SIZE 0
#define XCHAL_CP6_SA_SIZE 0
#define XCHAL_CP7_SA_SIZE 0

#define FPU_REGISTER(s, name, alignment, size)                                                     \
    XCHAL_SA_REG(s, 0, 0, 0, 0, name, alignment, size, size, 0)

/* clang-format off */
#define XCHAL_CP0_SA_LIST(s)                                                                       \
    FPU_REGISTER(s, fcr, 8, 4) FPU_REGISTER(s, fsr, 4, 4)                                          \
    FPU_REGISTER(s, f0, 8, 8) FPU_REGISTER(s, f1, 8, 8) FPU_REGISTER(s, f2, 8, 8) \
    FPU_REGISTER(s, f3, 8, 8) FPU_REGISTER(s, f4, 8, 8) FPU_REGISTER(s, f5, 8, 8) \
    FPU_REGISTER(s, f6, 8, 8) FPU_REGISTER(s, f7, 8, 8) FPU_REGISTER(s, f8, 8, 8) \
    FPU_REGISTER(s, f9, 8, 8) FPU_REGISTER(s, f10, 8, 8) FPU_REGISTER(s, f11, 8, 8) \
    FPU_REGISTER(s, f12, 8, 8) FPU_REGISTER(s, f13, 8, 8) FPU_REGISTER(s, f14, 8, 8) \
    FPU_REGISTER(s, f15, 8, 8)
/* clang-format on */

#endif
