export type { CscServiceProps, DomainProps, InfoProps, LifetimeName } from './construct/props/props.ts';
export { CscService } from './construct/service.ts';
