#!/bin/sh
# Builds sketch.ino for an Uno, runs it for 1 ms in yasimavr, and replays its pins.
# docs/firmware.md says what to install. Tried with yasimavr 0.1.6, avr-gcc 5.4 and Arduino's AVR
# core 1.8.7, where replay prints `latches   3: 0001 C0DE 8000`.
# An Uno's A0 to A5 are PC0 to PC5. A pin is unknown until the firmware makes it an output, which
# replay takes as start-up.
set -eu
cd "$(dirname "$0")"
mkdir -p build
cd build

avr=/usr/share/arduino/hardware/arduino/avr
core=$avr/cores/arduino
spi=$avr/libraries/SPI/src
flags="-mmcu=atmega328p -DF_CPU=16000000L -Os -I$core -I$avr/variants/standard -I$spi"
avr-gcc $flags -c $core/hooks.c $core/wiring.c $core/wiring_digital.c
avr-g++ $flags -std=gnu++11 -o sketch.elf ./*.o $core/main.cpp $spi/SPI.cpp -x c++ ../sketch.ino

python -m yasimavr --mcu atmega328 --frequency 16000000 --cycles 16000 --output pins.vcd \
  --trace pin PB5/SRCLK --trace pin PB3/SER --trace pin PB2/RCLK sketch.elf

ledchips replay pins.vcd --chip 74hc595 --chain 2 --strict
