import type { MessagingConfig } from '../../aws/runtime/service.ts';

// Messages are rare. So each loads its SDK only when it is needed, and makes a client that keeps no connection open.

interface Call {
  config: MessagingConfig | undefined;
  abortSignal: AbortSignal;
}

/** SES's first API, because LocalStack lacks the second. */
export async function sendMail(
  { config, abortSignal }: Call,
  { from, to, subject, text }: Record<'from' | 'to' | 'subject' | 'text', string>,
): Promise<void> {
  const { SESClient, SendEmailCommand } = await import('@aws-sdk/client-ses');
  const client = new SESClient({ ...config });
  const command = new SendEmailCommand({
    Source: from,
    Destination: { ToAddresses: [to] },
    Message: { Subject: { Data: subject, Charset: 'UTF-8' }, Body: { Text: { Data: text, Charset: 'UTF-8' } } },
  });
  await client.send(command, { abortSignal }).finally(() => client.destroy());
}

export async function sendSms({ config, abortSignal }: Call, to: string, text: string): Promise<void> {
  const { SNSClient, PublishCommand } = await import('@aws-sdk/client-sns');
  const client = new SNSClient({ ...config });
  const command = new PublishCommand({
    PhoneNumber: to,
    Message: text,
    MessageAttributes: { 'AWS.SNS.SMS.SMSType': { DataType: 'String', StringValue: 'Transactional' } },
  });
  await client.send(command, { abortSignal }).finally(() => client.destroy());
}
