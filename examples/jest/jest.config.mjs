// In this folder: npx jest
export default {
  testEnvironment: 'taskscope/jest',
  transform: {
    '\\.ts$': [
      'babel-jest',
      { presets: ['@babel/preset-typescript'], plugins: ['@babel/plugin-transform-modules-commonjs'] },
    ],
  },
};
