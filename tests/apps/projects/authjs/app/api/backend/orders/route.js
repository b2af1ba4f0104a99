import { accepts } from '../../../../lib/backend.js';

export async function GET(request) {
  const token = request.headers.get('authorization')?.replace('Bearer ', '') ?? '';
  if (await accepts(token)) return Response.json({ orders: ['Teapot'] });
  return Response.json({ error: 'Unauthorized' }, { status: 401 });
}
