/** The reader of .xlsx files. It is large, so it is loaded only for a workbook. */

export { default as readSheets } from 'read-excel-file/universal';
