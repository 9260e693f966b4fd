// Loaded before an application, this lets the unmodified Prisma 6.19 client run on the 4.7.1 query engine.
import { InvalidRequest, Translator, type JsonRequest, type Reply } from './protocol.js';

interface Engine {
  connect(trace: string): Promise<void>;
  disconnect(trace: string): Promise<void>;
  startTransaction(options: string, trace: string): Promise<string>;
  commitTransaction(id: string, trace: string): Promise<string>;
  rollbackTransaction(id: string, trace: string): Promise<string>;
  query(request: string, trace: string, transaction?: string): Promise<string>;
}

interface Library {
  QueryEngine: new (options: never, log: () => void) => Engine;
}

interface Options {
  datamodel: string;
  env: object;
  configDir: string;
  datasourceOverrides: object;
}

/** What 6.19 has by default was in preview then. */
const GENERATOR = `
generator client {
  provider = "prisma-client-js"
  previewFeatures = ["extendedWhereUnique", "fullTextIndex"]
}`;

function bridged(library: Library): Library['QueryEngine'] {
  return class {
    private readonly engine: Engine;
    private readonly translator: Translator;

    constructor({ datamodel, env, configDir, datasourceOverrides }: Options) {
      this.translator = new Translator(datamodel);
      const options = {
        ...{ env: { ...env }, configDir, datasourceOverrides },
        ...{ logLevel: 'error', logQueries: false, ignoreEnvVarErrors: false },
        datamodel: datamodel.replace(/generator \w+ \{[^}]*\}/g, '') + GENERATOR,
      };
      this.engine = new library.QueryEngine(options as never, () => {});
    }

    connect: Engine['connect'] = (trace) => this.engine.connect(trace);
    disconnect: Engine['disconnect'] = (trace) => this.engine.disconnect(trace);
    startTransaction: Engine['startTransaction'] = (options, trace) => this.engine.startTransaction(options, trace);
    commitTransaction: Engine['commitTransaction'] = (id, trace) => this.engine.commitTransaction(id, trace);
    rollbackTransaction: Engine['rollbackTransaction'] = (id, trace) => this.engine.rollbackTransaction(id, trace);
    trace = async (): Promise<null> => null;

    async query(text: string, trace: string, transaction?: string): Promise<string> {
      const send = async (request: object): Promise<Reply> =>
        JSON.parse(await this.engine.query(JSON.stringify(request), trace, transaction));
      try {
        return JSON.stringify(await this.answer(JSON.parse(text), send));
      } catch (error) {
        if (!(error instanceof InvalidRequest)) throw error;
        return JSON.stringify({ errors: [{ error: error.message, user_facing_error: { message: error.message } }] });
      }
    }

    private async answer(
      body: JsonRequest & { batch?: JsonRequest[]; transaction?: object },
      send: (request: object) => Promise<Reply>,
    ): Promise<Reply> {
      const steps = (body.batch ?? [body]).map((request) => this.translator.translate(request));
      if (!body.transaction) {
        const batchResult = await Promise.all(steps.map(({ request, answer }) => send(request).then(answer)));
        return body.batch ? { batchResult } : batchResult[0]!;
      }
      const reply = await send({ batch: steps.map(({ request }) => request), transaction: true });
      return reply.errors
        ? reply
        : { batchResult: reply.batchResult!.map((each, index) => steps[index]!.answer(each)) };
    }
  };
}

const { dlopen } = process;
process.dlopen = (module, file, ...flags) => {
  dlopen.call(process, module, file, ...flags);
  if (file !== process.env.PRISMA_QUERY_ENGINE_LIBRARY) return;
  const { exports } = module as { exports: Library };
  Object.assign(module, { exports: { ...exports, QueryEngine: bridged(exports) } });
};
