/** What qpdf wrote for an empty user password, and what it made of the string "en-GB" in object 1. */
export const FILE_ID = '<31415926535897932384626433832795>';

export const encryptions = {
  'RC4, 40 bits': {
    dictionary: [
      '<</Filter/Standard/Length 40/O<c92422687facee686e373f10b5c7d04738053152f7e2ee30e11c69ec442576ab>/P -4/R 2',
      '/U<b3d9fa366906ef42f354c6deb74c59075eaf334eb7c04356ba0d7f3dd8b51d0a>/V 1>>',
    ].join(''),
    language: '<ca7d2ca66b>',
  },
  'RC4, 128 bits': {
    dictionary: [
      '<</Filter/Standard/Length 128/O<566fa873ee33c797cd3b904fdadf814afa34df9a38f6ed41b984e2c6da2aa6f5>/P -4/R ',
      '3/U<e21cc3d13b0faa9934db7d20f11e333e0122456a91bae5134273a6db134c87c4>/V 2>>',
    ].join(''),
    language: '<12925323a8>',
  },
  'AES-128': {
    dictionary: [
      '<</CF<</StdCF<</AuthEvent/DocOpen/CFM/AESV2/Length 16>>>>/Filter/Standard/Length 128/O<566fa873ee33c797cd',
      '3b904fdadf814afa34df9a38f6ed41b984e2c6da2aa6f5>/P -4/R 4/StmF/StdCF/StrF/StdCF/U<e21cc3d13b0faa9934db7d20',
      'f11e333e0122456a91bae5134273a6db134c87c4>/V 4>>',
    ].join(''),
    language: '<92c7a70caa9420e59c4d16744e33d41ff363f8f6a156af6356a28d544510fa43>',
  },
  'AES-128, with plain metadata': {
    dictionary: [
      '<</CF<</StdCF<</AuthEvent/DocOpen/CFM/AESV2/Length 16>>>>/EncryptMetadata false/Filter/Standard/Length 12',
      '8/O<566fa873ee33c797cd3b904fdadf814afa34df9a38f6ed41b984e2c6da2aa6f5>/P -4/R 4/StmF/StdCF/StrF/StdCF/U<b7',
      'ae61ae5fe831ccd7979c155d4f926c0122456a91bae5134273a6db134c87c4>/V 4>>',
    ].join(''),
    language: '<d46b596358a9455e0d6f4461506cf92be9e660d2234845b1ed39b09b66f9cbad>',
  },
  'AES-256': {
    dictionary: [
      '<</CF<</StdCF<</AuthEvent/DocOpen/CFM/AESV3/Length 32>>>>/Filter/Standard/Length 256/O<8597839ab38cbd32aa',
      '2d950f197fdaeaa79c8e36b7d2c4e3b1fd8fd44bbdf5d14e729609f11d40e8b401c7580311abe5>/P -4/R 6/StmF/StdCF/StrF/',
      'StdCF/U<7a59768f99cee55152470d15849463426992231bbc53e6eaeda25bd65697afe872164587891e3c191ed72442ae0bf824>',
      '/UE<64ac69cd460be98a2d88371fc8d51db90ccda26a2e7593d00bf4a72a990738cb>/V 5>>',
    ].join(''),
    language: '<27bad59ec27b4e1ae0b303f9bfc075237505aface3aa59e34d2472aa833b6f0c>',
  },
};
