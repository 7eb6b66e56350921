import { Refusal } from '../../../basics/errors.ts';

export interface WayBack {
  redirectUri: string;
  state?: string;
}

/** A refusal that leaves the person on a page of ours, which can then link back to the application. */
export class DeadEnd extends Refusal {
  readonly wayBack: WayBack;

  constructor({ reason, message, field }: Refusal, wayBack: WayBack) {
    super(reason, message, { field });
    this.wayBack = wayBack;
  }
}
