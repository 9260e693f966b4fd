import path from 'node:path';
import { describeFixtures } from './support/fixture-suite.js';
import { REPOSITORY } from './support/repository.js';

describeFixtures(path.join(REPOSITORY, 'fixtures/postgresql'));
