/* The loadable module's image, as if it lay in flash. */
    .section .rodata.module_image, "a"
    .balign 4
    .global module_image, module_image_end
module_image:
    .incbin "demo-module.bin"
    .balign 4
module_image_end:
