/** Apps as their frameworks' users write them. `/api/health` answers with the number of requests that are stuck. */

const NEXT = {
  'next.config.mjs': 'export default { experimental: { cpus: 1 } };',
  'lib/token.js': `export const waiters = (globalThis.waiters ??= []);

    export async function getToken() {
      await new Promise((resolve) => waiters.push(resolve));
      return 'token';
    }`,
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/quote/page.js': `import { getToken } from '../../lib/token.js';

    export const dynamic = 'force-dynamic';

    export default async function QuotePage({ searchParams }) {
      if ((await searchParams).free) return <p>free</p>;
      const token = await getToken(); // wait
      return <p>{token}</p>;
    }`,
  'app/api/quote/route.js': `import { getToken } from '../../../lib/token.js';

    export async function GET(request) {
      if (request.nextUrl.searchParams.has('free')) return Response.json({});
      const token = await getToken(); // wait
      return Response.json({ token });
    }`,
  'app/api/health/route.js': `import { waiters } from '../../../lib/token.js';
    export const GET = () => Response.json(waiters.length);`,
  'app/api/web-tasks/route.js': `import { createHandler } from 'taskscope';
    export const GET = createHandler();`,
  'pages/api/tasks.js': `import { createHandler } from 'taskscope';
    export const config = { api: { externalResolver: true } };
    export default createHandler();`,
};

const NEST = {
  'tsconfig.json': JSON.stringify({
    compilerOptions: {
      module: 'commonjs',
      target: 'es2023',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      sourceMap: true,
      noCheck: true,
      outDir: 'dist',
    },
    include: ['src'],
  }),
  'src/tokens.service.ts': `import { Injectable } from '@nestjs/common';

    @Injectable()
    export class TokensService {
      readonly waiters: ((token: string) => void)[] = [];

      async get(): Promise<string> {
        return await new Promise((resolve) => this.waiters.push(resolve));
      }
    }`,
  'src/quotes.controller.ts': `import { ClassSerializerInterceptor, Controller, Get, Query, UseInterceptors } from '@nestjs/common';
    import { BehaviorSubject } from 'rxjs';
    import { TokensService } from './tokens.service';

    const config = new BehaviorSubject({ currency: 'EUR' });

    @Controller('api')
    @UseInterceptors(ClassSerializerInterceptor)
    export class QuotesController {
      constructor(private readonly tokens: TokensService) {}

      @Get('quote')
      async quote(@Query('free') free?: string) {
        if (free) return {};
        const token = await this.tokens.get(); // wait
        return { token };
      }

      @Get('config')
      read() { // subject
        this.tokens.waiters.push(() => {});
        return config.asObservable();
      }

      @Get('health')
      health() {
        return this.tokens.waiters.length;
      }
    }`,
  'src/main.ts': `import { Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { QuotesController } from './quotes.controller';
    import { TokensService } from './tokens.service';

    @Module({ controllers: [QuotesController], providers: [TokensService] })
    class AppModule {}

    async function bootstrap() {
      const app = await NestFactory.create(AppModule, { logger: false });
      await app.listen(0, '127.0.0.1');
      console.log(await app.getUrl());
    }
    void bootstrap();`,
};

/** `routes` has the file in which each path's request waits. */
export const APPS = {
  'Next.js': {
    files: NEXT,
    packages: ['next@16.5.3', 'react@19.3.1', 'react-dom@19.3.1'],
    build: ['node_modules/next/dist/bin/next', 'build'],
    start: ['node_modules/next/dist/bin/next', 'start', '--hostname', '127.0.0.1', '--port', '0'],
    routes: { '/api/quote': 'app/api/quote/route.js', '/quote': 'app/quote/page.js' },
  },
  NestJS: {
    files: NEST,
    packages: [
      ...['common', 'core', 'platform-express'].map((name) => `@nestjs/${name}@11.2.14`),
      'class-transformer@0.5.1',
      'reflect-metadata@0.2.2',
      'rxjs@7.8.2',
      'typescript@5.9',
    ],
    build: ['node_modules/typescript/bin/tsc'],
    start: ['dist/main.js'],
    routes: { '/api/quote': 'src/quotes.controller.ts' },
  },
};
