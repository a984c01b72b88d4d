stage.ts: [compiles]
