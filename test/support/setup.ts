// Property tests draw the same cases in every run; LINECAST_TEST_SEED tries others.
import fc from 'fast-check';

fc.configureGlobal({ seed: Number(process.env.LINECAST_TEST_SEED ?? 1999) });
