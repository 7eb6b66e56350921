# What the manual's examples share. With a sandbox running, load it in the clone:  . docs/examples.sh
export KMS_CSC_SANDBOX=.sandbox

setting() { jq -r "$1" .sandbox/sandbox.json; }
BASE=$(setting .baseUrl)
APP=$(setting '.app | .clientId + ":" + .clientSecret')

# A service token that acts for the sandbox's signer.
service_token() {
  curl -fsS "$BASE/oauth2/token" -u "$APP" -d grant_type=client_credentials \
    --data-urlencode "scope=seat:$(setting .user.userID)" | jq -r .access_token
}

# post PATH [CURL OPTION...] sends the JSON on standard input, with $TOKEN as the Bearer token.
post() { curl -fsS "$BASE/$1" -H "Authorization: Bearer $TOKEN" -H 'Content-Type: application/json' -d @- "${@:2}"; }

# These play the signer's browser. Each reads a page, posts its form, and prints the next page or the redirect.
answer() {
  ticket=$(sed -n 's/.*name="ticket" value="\([^"]*\)".*/\1/p' | head -1)
  curl -fsS -b cookies.txt -c cookies.txt -w '%{redirect_url}' "$BASE/oauth2/answer" -d ticket="$ticket" \
    -d decision=approve "$@"
}
sign_in() { answer --data-urlencode username="$(setting .user.userID)" --data-urlencode password="$(setting .user.password)"; }
approve() { answer -d pin="$(setting '.credentials[1].pin')"; }

# redeem PATH [CURL OPTION...] reads the redirect, and prints the access token that its code gives.
redeem() {
  code=$(sed 's/.*[?&]code=\([^&]*\).*/\1/')
  curl -fsS -u "$APP" "$BASE/$1" -d grant_type=authorization_code -d code="$code" "${@:2}" | jq -r .access_token
}

# A file to sign, and its hash.
echo 'I agree.' > contract.txt
HASH=$(openssl dgst -sha256 -binary contract.txt | openssl base64 -A)

# check CERTIFICATE SIGNATURE, both in base64, prints "Verified OK" for a signature of that file.
check() {
  openssl base64 -d -A <<< "$1" | openssl x509 -inform DER -noout -pubkey > signer.pub
  openssl base64 -d -A <<< "$2" > contract.sig
  openssl dgst -sha256 -verify signer.pub -signature contract.sig contract.txt
}
