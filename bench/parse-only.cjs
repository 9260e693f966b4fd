/** The least that any jscodeshift transform does. */
module.exports = ({ source }, { jscodeshift }) => void jscodeshift(source);
