import { refresh } from '../../../../lib/backend.js';

export async function POST(request) {
  const accessToken = await refresh((await request.json()).refreshToken);
  return accessToken
    ? Response.json({ accessToken })
    : Response.json({ error: 'Unauthorized' }, { status: 401 });
}
