export type { Answer, AnswerOptions, Question } from './answer.js';
export { type Answered, decideNumbers, type DecideNumbersOptions } from './decide-numbers.js';
export { weightOf } from './window.js';
