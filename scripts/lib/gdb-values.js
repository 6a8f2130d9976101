// Turns the values that dspexc read into questions for GDB, one for each number, pointer and string.

/**
 * @typedef {{ name?: string, value?: string | null, members?: Value[], elements?: Value[], target?: Value }} Value
 * @typedef {{ expression: string, value: string }} Question
 */

/** For `dspexc print`, with the frame of the null-deref scenario in which each is worked out. */
export const EXPRESSIONS = /** @type {[number, string][]} */ ([
  [0, "pipelines[2].mixer.sources[0].upstream->level"],
  [0, "*pipelines[1].volume.gains@4"],
  [0, "pipelines[2].samples[pipelines[2].volume.step + RAMP_LINEAR]"],
  [0, "&pipelines[3].dma - &pipelines[3].dma + 5"],
  [0, "&pipelines[3] - pipelines"],
  [0, "pipelines[2].volume.step - pipelines[2].periods"],
  [0, "(unsigned char)pipelines[2].eq_fir.delay[1]"],
  [0, "(short)0x18000"],
  [0, "(enum volume_ramp)2"],
  [0, "((uint16_t *)&pipelines[2].volume)[1]"],
  [0, "*(struct dma_descriptor *)pipelines[0].dma.active"],
  [0, "&((struct fir_taps *)0)->length"],
  [0, "*(unsigned *)$a1"],
  [2, "*(struct eq_fir *)dev"],
  [2, "*(samples + frames - 1)"],
  [3, "pipeline[-1].volume"],
]);

/**
 * @param {string} expression What gave the value.
 * @param {Value} value
 * @returns {Question[]}
 */
export function listQuestions(expression, { value, members = [], elements = [], target }) {
  return [
    ...(value && !value.startsWith("{") ? [{ expression, value }] : []),
    ...members.flatMap((member) => listQuestions(member.name ? `(${expression}).${member.name}` : expression, member)),
    ...elements.flatMap((element, index) => listQuestions(`(${expression})[${index}]`, element)),
    ...(target ? listQuestions(`*${expression}`, target) : []),
  ];
}
