// What the manual promises about the console and the other character devices.
import { BDOS } from '../../../system/bdos-functions.js';
import type { Rules } from './rule.js';

const { input, output, direct, print, readLine, status } = BDOS;

export const CONSOLE_RULES: Rules = {
  printing: {
    promise: 'what is printed reaches the console, with tabs set every eight columns',
    severity: 'result',
    cases: () => [
      String.raw`call ${output} "a" -> prints "a"
        call ${print} "Text, 1 ~\r\n" -> prints "Text, 1 ~\r\n"
        call ${print} "" -> prints ""
        call ${print} "a b\tc" -> screen "a b     c"
        call ${output} "\t"
        call ${print} "dx\x08\te" -> screen "a b     c       d       e"
        call ${direct} "\e" -> prints "\e"
        call ${direct} "\t" -> prints "\t"`,
    ],
  },
  keys: {
    promise:
      'a key that is typed is noticed and arrives, with an echo from function 1 and none from function 6',
    severity: 'result',
    cases: () => [
      String.raw`call ${print} "\r\n"
        call ${status} -> returns 0
        call ${direct} 0FFh -> returns 0
        type "a "
        call ${status} -> not returns 0
        call ${input} -> returns "a" prints "a"
        call ${input} -> returns " " prints " "
        call ${status} -> returns 0
        type "\x03"
        call ${direct} 0FFh -> returns 3 prints ""
        call ${input} keys "\t" -> returns "\t" prints "      "
        call ${input} keys "\r" -> returns "\r" prints "\r"
        call ${input} keys "\n" -> returns "\n" prints "\n"
        call ${input} keys "\x08" -> returns 8 prints "\x08"
        call ${input} keys "\x01" -> returns 1
        type "b"
        call ${output} "*"
        call ${input} -> returns "b"
        call ${input} -> waits`,
    ],
  },
  lines: {
    promise: 'a typed line is shown and arrives, as far as its buffer has room',
    severity: 'data',
    cases: () => [
      String.raw`call ${readLine} 20 keys "DIR B:*.* 1~\r" -> line "DIR B:*.* 1~" shows "DIR B:*.* 1~"
        call ${readLine} 20 keys "\r" -> line ""
        call ${readLine} 255 keys "${'LONG '.repeat(50)}\r" -> line "${'LONG '.repeat(50)}"
        call ${readLine} 3 keys "ABCD\r" -> line "ABC"`,
    ],
  },
  'line-editing': {
    promise: 'backspace, DEL, ^U, ^X, ^R, ^E, LF and ^C edit or end a line as the manual says',
    severity: 'result',
    cases: () =>
      // Patches often swap the two ways of erasing, so only the line is checked after those keys, and not the screen.
      [
        String.raw`"\x08AB\x08C\r" -> line "AC"`,
        String.raw`"\x7FAB\x7FC\r" -> line "AC"`,
        String.raw`"A\t\x01\x08\x7FB\r" -> line "AB"`,
        String.raw`"AB\x15C\r" -> line "C"`,
        String.raw`"AB\x18C\r" -> line "C"`,
        String.raw`"AB\x12C\r" -> line "ABC" screen "  ABC"`,
        String.raw`"AB\x05C\r" -> line "ABC" screen "> AB" "C"`,
        String.raw`"AB\n" -> line "AB"`,
        String.raw`"A\x03\tB\r" -> line "A\x03\tB" screen "> A^C   B"`,
        String.raw`"\x03" -> ends`,
      ].map((rest) => String.raw`call ${print} "\r\n> "` + `\n call ${readLine} 20 keys ${rest}`),
  },
  pause: {
    promise: '^S stops the output until another key comes, and ^C then ends the program',
    severity: 'result',
    cases: () => [
      String.raw`type "\x13"
        call ${output} "a" keys "\x11" -> prints "a"
        call ${status} -> returns 0
        type "\x13"
        call ${print} "a" keys "\x03" -> ends
        type "\x13"
        call ${output} "a" -> waits prints ""`,
    ],
  },
  devices: {
    promise:
      'the printer, the punch, the reader and the IOBYTE work, and ^P copies the console to the printer',
    severity: 'result',
    cases: () => [
      String.raw`call ${BDOS.list} "a" -> lists "a" prints ""
        call ${BDOS.punch} "b" -> punches "b" prints ""
        call ${BDOS.reader} -> returns 1Ah
        call ${BDOS.setIobyte} 95h -> memory 3 95h
        call ${BDOS.getIobyte} -> returns 95h
        call ${BDOS.setIobyte} 0
        call ${readLine} 9 keys "\x10\r" -> line ""
        call ${print} "on" -> prints "on" lists "on"
        call ${readLine} 9 keys "\x10\r" -> line ""
        call ${print} "off" -> prints "off" lists ""`,
    ],
  },
};
