/** Where the archive's files are kept. A name is `folder/file`. */
export interface ArchiveStore {
  /** The names directly in a folder. The top is `''`, and holds only folders. */
  list(folder: string): Promise<string[]>;
  read(name: string): Promise<Buffer | undefined>;
  /** Writes the whole file or nothing, and never over another. False when the name is taken. */
  create(name: string, content: Buffer): Promise<boolean>;
}
