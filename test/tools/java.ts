import { readdir, readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedDirectory } from './cache.ts';
import { requireCommand } from './commands.ts';
import { run } from './run.ts';

const JDK_PACKAGE = 'default-jdk-headless';
const WRITE_CLASSPATH = 'org.apache.maven.plugins:maven-dependency-plugin:3.8.1:build-classpath';

/** These programs end before the optimizing compiler would pay off. */
export const QUICK_JVM = ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

/** The `java` of a full JDK, which also runs source files. */
export async function requireJava(): Promise<string> {
  await requireCommand('javac', JDK_PACKAGE);
  return requireCommand('java', JDK_PACKAGE);
}

/** Builds the Maven project in the named folder beside this file, on first use, and gives its class path. */
export async function mavenClasspath(name: string, goals: string[] = []): Promise<string> {
  const source = fileURLToPath(new URL(name, import.meta.url));
  const names = (await readdir(source)).sort();
  const files = await Promise.all(
    names.map(async (file) => [file, await readFile(join(source, file), 'utf8')] as const),
  );

  const directory = await cachedDirectory(name, [files, goals], async (cwd) => {
    await requireJava();
    const maven = await requireCommand('mvn', 'maven');
    for (const [file, content] of files) await writeFile(join(cwd, file), content);
    // One repository per project: Maven 3.8 does not guard it against a second build, and it outlives a changed source.
    const repository = `-Dmaven.repo.local=${join(cwd, '..', `${name}-repository`)}`;
    const args = ['-B', '-q', repository, '-Dmdep.outputFile=classpath.txt', WRITE_CLASSPATH, ...goals];
    await run(maven, args, { cwd, env: { MAVEN_OPTS: [process.env.MAVEN_OPTS ?? '', ...QUICK_JVM].join(' ') } });
  });
  return [join(directory, 'target', 'classes'), await readFile(join(directory, 'classpath.txt'), 'utf8')].join(
    delimiter,
  );
}
