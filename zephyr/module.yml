name: dspexc
build:
  cmake: fw/ports/zephyr
  kconfig: fw/ports/zephyr/Kconfig
