/** Where checkpoints are kept: on a disk, or in a browser's database. */
export interface Storage {
  /** Whether a thread can write there by itself, in the middle of a task. */
  readonly spills: boolean;
  join(folder: string, name: string): string;
  /** Undefined if there is no such file. */
  read(path: string): Promise<string | undefined>;
  /** All of it or nothing. It makes the folder, and moves the file that it replaces to `keepPreviousAs`. */
  write(path: string, parts: readonly string[], keepPreviousAs: string | undefined): Promise<void>;
  /** Empty if there is no such folder. */
  list(folder: string): Promise<string[]>;
  /** A file, or a folder with all in it. It need not exist. */
  remove(path: string): Promise<void>;
}

/** Where a thread keeps a journal by itself, and the time between its checkpoints. */
export interface JournalPlace {
  readonly folder: string;
  readonly seconds: number;
}
